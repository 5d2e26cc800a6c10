"""The pictures that belong to one lesson. They are drawn with the kit in `qpedu.views`."""
