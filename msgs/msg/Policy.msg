# The bytes of a policy file.
uint8[] data
