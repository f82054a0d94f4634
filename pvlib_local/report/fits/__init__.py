"""A batch of fits: sorted in `overview`, shown by `text`, and written by `saving`."""
