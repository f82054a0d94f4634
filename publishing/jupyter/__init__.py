"""Settings for the Jupyter server and the kernels that Jupyter Book starts."""
