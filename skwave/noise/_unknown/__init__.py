"""Allow for noise of unknown form, by averaging over families of models on band energies."""
