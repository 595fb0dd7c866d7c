"""Linux's own camera drivers as the judge of the boards. docs/drivers.md describes the method."""
