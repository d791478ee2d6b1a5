"""A notebook as a page of Markdown, with the outputs that it has stored."""

import base64
import json
from pathlib import Path


def _text(value: str | list[str]) -> str:
    return "".join(value).rstrip("\n")


def _printed(text: str) -> str:
    return f"``` {{ .text .output .no-copy }}\n{text}\n```"


def notebook_page(source: Path, folder: Path) -> str:
    """The page. Its pictures are written into ``folder``."""
    blocks = []
    pictures = 0
    for cell in json.loads(source.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "markdown":
            blocks.append(_text(cell["source"]).replace("<details>", '<details markdown="1">'))
            continue
        blocks.append(f"```python\n{_text(cell['source'])}\n```")
        if "exercise" in cell["metadata"].get("tags", ()):
            continue  # it says only that it is not answered yet
        for output in cell["outputs"]:
            data = output.get("data", {})
            if "image/png" in data:
                pictures += 1
                name = f"{source.stem}-{pictures}.png"
                (folder / name).write_bytes(base64.b64decode(_text(data["image/png"])))
                blocks.append(f"![The figure that this code draws]({name})")
            else:
                blocks.append(_printed(_text(output.get("text") or data["text/plain"])))
    return "\n\n".join(blocks)
