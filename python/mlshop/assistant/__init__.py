"""Answers questions about a folder of tables and documents. It needs the `assistant` extra.

```
question → router → specialists, side by side → synthesis → answer with its sources
```
"""

from mlshop.assistant._assistant import Answer, Assistant
from mlshop.assistant._settings import AssistantError, Settings
from mlshop.assistant._specialist import (
    Event,
    Finding,
    Source,
    Specialist,
    Task,
    ToolCall,
)

__all__ = [
    "Answer",
    "Assistant",
    "AssistantError",
    "Event",
    "Finding",
    "Settings",
    "Source",
    "Specialist",
    "Task",
    "ToolCall",
]
