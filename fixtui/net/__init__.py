"""TCP and TLS, on one asyncio loop in a thread of its own, so that heartbeats survive a busy screen."""
