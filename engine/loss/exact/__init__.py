"""The single-period loss, by convolution and quadrature."""
