"""Architecture-based reliability of C and C++ programs."""
