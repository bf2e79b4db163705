"""Functions that turn images into blobs, which are the input tensors of neural networks."""
