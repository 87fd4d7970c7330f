"""What several topics use: budgets of detectors and spectra, and checks of timing."""
