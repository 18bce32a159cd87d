"""What chat models put round a translation, live and in saved files. All replies were written for the project."""

import json
from pathlib import Path

import pytest

import combo
from combo_plugins.decoders.openai_reply import read_choice

REPLIES = [
    (each["source"], each["reply"], each["right"])
    for each in json.loads((Path(__file__).parent / "replies.json").read_text("utf-8"))
]
SOURCE = "The bus stops in front of the station."
FRENCH, CHINESE, BASQUE = (
    "Le bus s'arrête devant la gare.",
    "公共汽车停在车站前面。",
    "Autobusa geltokiaren aurrean gelditzen da.",
)
REPLIES += [
    (SOURCE, form.replace("{}", text), text)
    for text, forms in {
        FRENCH: [
            "Voici la traduction : {}",
            "« {} »",
            "{}\n\nRemarque : « gare » est le mot usuel.",
            "Français : {}",
            '{"translation": "{}"}',
            "{}<|im_end|>",
            "Voici la traduction :\n\n> {}\n\nN'hésitez pas à me poser des questions !",
            f"English: {SOURCE}\nFrench: {{}}",
            f"{SOURCE} → {{}}",
            'La traduction est "{}"',
            "Bien sûr !\nVoici le texte :\n{}",
        ],
        CHINESE: [
            "翻译如下：{}",
            "译文：{}",
            "【译文】{}",
            "以下是中文版本：\n\n{}",
            "{}（注：这是直译。）",
            "“{}”",
            "[THINK]车站[/THINK]{}",
            "译文：\\n\\n{}",
        ],
        BASQUE: ["Hona hemen itzulpena:\n\n{}", "{}\n\nOharra: hitz arrunta da.", "```eu\n{}\n```"],
    }.items()
    for form in forms
]


@pytest.mark.parametrize(("source", "reply", "right"), REPLIES)
def test_a_live_reply(source, reply, right):
    read = read_choice({"message": {"content": reply}, "finish_reason": "stop"}, source)
    assert read.text == right if right else isinstance(read, combo.ComboError)


@pytest.mark.parametrize(("source", "reply", "right"), REPLIES)
def test_a_saved_reply_is_never_changed_in_silence(source, reply, right):
    (best,) = combo.combine({"llm": [reply]}, [source])
    assert best.text == right
    assert [issue.kind for issue in best.issues] == (["wrapper"] if right else ["empty", "wrapper"])


def test_a_lead_in_of_unknown_words_loses_to_a_rival():
    wrapped = f"Hona hemen zuk eskatutakoa: {BASQUE}"
    systems = {"a": [wrapped], "b": [wrapped], "c": ["Autobusa geltoki aurrean gelditzen da."]}
    assert combo.combine(systems, [SOURCE])[0].system == "c"


@pytest.mark.parametrize(
    "text",
    [
        "Steps:\nOpen the door.",
        '"Open the door."',
        "```\nls -l\n```",
        "<think>Hm</think> he wrote",
        "Open it.\n\nNote: it is heavy.",
        "<b>Open it</b>",
    ],
)
def test_what_the_source_has_too_stays(text):
    translated = text.replace("Open", "Ouvrez").replace("Steps", "Étapes").replace("Note", "Remarque")
    assert combo.combine({"llm": [translated]}, [text])[0].text == translated
