"""Conditions on fields, such as `Price>=10`. `expect` and the filters share their syntax and their meaning."""
