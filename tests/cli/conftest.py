from live import jack, own_server_only  # noqa: F401
