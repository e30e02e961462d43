"""Investment, custodial and other losses: house tranches first, then the members or the house itself."""
