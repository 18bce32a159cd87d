"""Each operation's options."""
