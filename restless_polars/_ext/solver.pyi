from .context import Control
from .question import Answers, Question
from .windows import Windows

def solve(windows: Windows, question: Question, control: Control) -> Answers:
    """Answer the question from each of its sources. Blocks, without the GIL."""
