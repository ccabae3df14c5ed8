class Error(Exception):
    """Whatever sm5 refuses. `code` keeps its meaning in later releases; `file` and `line` are "" and 0 if unknown."""

    def __init__(self, message: str, code: str = "invalid_binding", file: str = "", line: int = 0) -> None:
        super().__init__(message)
        self.code = code
        self.file = file
        self.line = line
