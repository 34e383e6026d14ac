"""The running product: its processes, first logins and demo."""
