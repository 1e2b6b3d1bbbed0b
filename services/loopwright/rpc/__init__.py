"""What all services share: the contract's stubs, the server, access, settings, metrics and logs."""
