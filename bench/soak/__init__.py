"""Many clients at once, for long enough that a leak or a race shows."""
