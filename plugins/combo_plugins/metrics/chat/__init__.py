"""The parts of the `openai` judge."""
