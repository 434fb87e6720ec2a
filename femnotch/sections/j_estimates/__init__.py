"""[j_estimates.NAME]: EPRI's J and the multi-specimen J beside the domain J of models."""
