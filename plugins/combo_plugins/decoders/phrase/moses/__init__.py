"""Running a Moses model, and writing a trained one as Moses has it."""
