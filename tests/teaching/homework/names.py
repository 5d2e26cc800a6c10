"""Names that a file system, Markdown, LaTeX or a spreadsheet might take for something else."""

from qpedu.teaching.homework.student import Student

AWKWARD = [
    Student(name)
    for name in [
        "../../x", r"C:\x/..", "CON", "nul.txt", "-rf a", ".a", "Ann-Lee", "Ann Lee", "Ánn Lee",
        r"\input{x} }$%&#_^~", "<b>x</b> [a](b) *c* |", "=1+1", "@a;+b", "𠮷" * 140,
    ]
]  # fmt: skip
SCRIPTS = [
    "Nguyễn Thị Hường",
    "Wałęsa",
    "Þóra",
    "Иван",
    "Νίκος",
    "محمد",
    "שרה",
    "王伟",
    "अनिल",
    "a😀",
]
