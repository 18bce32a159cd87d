"""What the statistical engines share: their text, training, tuning and model folder."""
