"""Reading and checking `study.yaml`, and writing its template."""
