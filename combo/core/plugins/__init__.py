"""The kinds of plugin: how they register, how they are named, and what they must do."""
