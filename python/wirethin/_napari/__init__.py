"""The napari plugin, which `napari.yaml` declares. Only napari imports it."""
