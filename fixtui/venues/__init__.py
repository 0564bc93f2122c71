"""Loads what differs between counterparties: venue folders and templates.

A venue is a folder of TOML (see `data/` and docs/adding-a-venue.md). This package reads files and turns them
into frozen values; it judges no message.
"""
