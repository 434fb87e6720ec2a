"""[assessments.NAME]: verdicts on the failure assessment diagram."""
