def shout(text: str, mark: str = "") -> str:
    return text.upper() + mark
