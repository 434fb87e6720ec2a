"""[records.NAME]: J and K from a test's record of load and opening."""
