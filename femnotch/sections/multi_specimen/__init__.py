"""[multi_specimen.NAME]: J from the records of several notch depths."""
