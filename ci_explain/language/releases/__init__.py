"""The phrases of past releases, and how a publisher's copy of them is brought up to date."""
