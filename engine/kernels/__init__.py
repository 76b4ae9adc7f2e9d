"""The compiled hot loops: arrays in, arrays out, no validation.

Keep a kernel in one file with all that it calls: numba's cache doesn't notice a change in another file.
A read-only or strided array is a new type to numba and compiles the kernel again, so pass fresh, contiguous ones.
"""
