"""N-gram posteriors: the probability that an n-gram is in a good translation, judged by which systems wrote it."""
