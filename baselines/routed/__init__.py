"""What the routers for linked chips share: their input, their device, and their circuit."""
