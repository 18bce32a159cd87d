"""Which candidate wins, and what is said of the faulty ones. All texts were written for the project."""

import json
from pathlib import Path

import pytest

import combo

pytestmark = pytest.mark.filterwarnings("ignore::combo.ComboWarning")

HERE = Path(__file__).parent
CASES = [json.loads(line) for line in (HERE / "choices.jsonl").read_text("utf-8").splitlines()]

FAULTY = [
    # language, source, faulty, sound, kind
    ("de", "Go to step 2.", "Weiter zu Schritt 3.", "Gehen Sie zu Schritt 2.", "number"),
    ("pl", "Take 0.5 mg every day.", "Przyjmuj 5 mg codziennie.", "Przyjmuj 0,5 mg codziennie.", "number"),
    (
        "ru",
        "Store the vaccine at -20 °C.",
        "Храните вакцину при 20 °C.",
        "Храните вакцину при −20 °C.",
        "number",
    ),
    (
        "fr",
        "Drive 10 miles and pay 75 dollars.",
        "Roulez 16 km et payez 750 dollars.",
        "Roulez 16 km et payez 75 dollars.",
        "number",
    ),
    (
        "fi",
        "Update to version 2.10.3 now.",
        "Päivitä nyt versioon 2.10.8.",
        "Päivitä nyt versioon 2.10.3.",
        "number",
    ),
    (
        "es",
        "It is worth 3 billion dollars.",
        "Vale 3 billones de dólares.",
        "Vale 3000 millones de dólares.",
        "number",
    ),
    ("ja", "Revenue reached 1.2 billion yen.", "売上は1.2億円に達した。", "売上は12億円に達した。", "number"),
    (
        "pt",
        "It ends on March 15, 2025.",
        "Termina em 25 de março de 2025.",
        "Termina em 15 de março de 2025.",
        "number",
    ),
    ("tr", "%1$d%% complete", "%1$d% tamam", "%%%1$d tamamlandı", "structure"),
    (
        "zh",
        "The :attribute field is required.",
        "必须填写:属性字段。",
        "必须填写:attribute字段。",
        "structure",
    ),
    (
        "ko",
        "You gain <color=red>gold</color>.",
        "<color=빨강>골드</color>를 얻습니다.",
        "<color=red>골드</color>를 획득합니다.",
        "structure",
    ),
    ("pt", "Dear <%= name %>, hello.", "Caro <%= nome %>, olá.", "Caro <%= name %>, bom dia.", "structure"),
    ("fr", "Updated on %B %d, %Y", "Mis à jour le %d %B %A", "Actualisé le %d %B %Y", "structure"),
    (
        "fr",
        "Run <code>make clean</code> first.",
        "Lancez <code>faire propre</code> avant.",
        "Exécutez <code>make clean</code> avant.",
        "structure",
    ),
    (
        "pl",
        "{n, plural, one {# file} other {# files}}",
        "{n, plural, one {# plik} other {# plików}}",
        "{n, plural, one {# plik} few {# pliki} many {# plików} other {# pliku}}",
        "structure",
    ),
    (
        "pt",
        "Your password must be changed before you can use this account again.",
        "Su contraseña debe cambiarse antes de que pueda volver a usar esta cuenta.",
        "A sua senha deve ser alterada antes de poder usar esta conta novamente.",
        "language",
    ),
    (
        "zh-TW",
        "You must change the password first.",
        "您必须先更改这个密码。",
        "您必須先變更這個密碼。",
        "language",
    ),
    (
        "it",
        "Your file has been saved.",
        "Il file è stato salvato. Il file è stato salvato.",
        "Il file è stato salvato.",
        "loop",
    ),
    (
        "pl",
        "Kill all child processes.",
        "Przepraszam, ale nie mogę pomóc.",
        "Zakończ wszystkie procesy potomne.",
        "refusal",
    ),
    ("pt", "Open the selected file", "Error: 429 Too Many Requests", "Abrir o arquivo selecionado", "error"),
    (
        "fr",
        "Hello %1$s, delete %2$d files.",
        "Bonjour %1$s, supprimez les fichiers.",
        "Bonjour %1$s, effacez %2$d fichiers.",
        "structure",
    ),
    (
        "ja",
        "Hello {{name}}, sign in now.",
        "{{名前}}さん、今すぐサインインしてください。",
        "{{name}}さん、ログインしてください。",
        "structure",
    ),
    (
        "ru",
        'Click <g id="1">Save</g>.',
        'Нажмите </g>Сохранить<g id="1">.',
        'Выберите <g id="1">Сохранить</g>.',
        "structure",
    ),
    (
        "fr",
        '<bx id="1"/>Save<ex id="2"/> it',
        '<ex id="2"/>Enregistrez<bx id="1"/>-le',
        '<bx id="1"/>Gardez<ex id="2"/>-le',
        "structure",
    ),
    ("es", "<b>Terms &amp; rules</b>", "<b>Términos & normas</b>", "<b>Términos y reglas</b>", "structure"),
    ("zh", "Read [the guide](/a.md) first.", "请先阅读[指南]（/a.md）。", "先看[指南](/a.md)。", "structure"),
    (
        "ru",
        "{n, plural, one {# file} other {# files}}",
        "{n, plural, один {# файл} other {# файла}}",
        "{n, plural, one {# файл} few {# файла} many {# файлов} other {# файла}}",
        "structure",
    ),
    (
        "fr",
        "{n, plural, one {# day} other {# days}} of {app}",
        "{n, plural, one {# jour} other {# jours}} d'{app}",
        "{n, plural, one {# jour} other {# jours}} de {app}",
        "structure",
    ),
    (
        "ja",
        "%s has %d files.",
        "%d個のファイルが%sにあります。",
        "%2$d個のファイルが%1$sに存在します。",
        "structure",
    ),
    ("es", "Run `git pull` now.", "Ejecute `git tirar` ahora.", "Lance `git pull` ya.", "structure"),
    ("fr", "Stop.\\nOr go on.", "Arrêtez. Ou continuez.", "Arrêtez.\\nOu poursuivez.", "structure"),
    (
        "ru",
        "Press **Save** now.",
        "Нажмите **Сохранить сейчас.",
        "Теперь нажмите **Сохранить**.",
        "structure",
    ),
    ("fr", "Welcome, :name!", "Bienvenue, :nom !", "Bonjour, :name !", "structure"),
    (
        "es",
        "See https://example.org/help now.",
        "Vea https://example.org/ayuda ahora.",
        "Consulte https://example.org/help ya.",
        "structure",
    ),
    (
        "fr",
        "It costs 1,500.50 euros.",
        "Cela coûte 150,50 euros.",
        "Le prix est de 1 500,50 euros.",
        "number",
    ),
    ("ar", "You can pay 15 euros.", "يمكنك دفع ٥٠ يورو.", "بإمكانك أن تدفع ١٥ يورو.", "number"),
    ("zh", "The city has 5 million people.", "这座城市有5万人。", "该市有500万居民。", "number"),
    (
        "de",
        "The plan costs 3 billion euros.",
        "Der Plan kostet 3 Millionen Euro.",
        "Das Vorhaben kostet 3 Mrd. Euro.",
        "number",
    ),
    (
        "de",
        "You can pay 15 euros.",
        "Sie können fünfzig Euro bezahlen.",
        "Sie dürfen fünfzehn Euro zahlen.",
        "number",
    ),
    (
        "ru",
        "Our neighbours have planted three apple trees.",
        "Наши соседи посадили четыре яблони.",
        "Соседи высадили 3 яблони.",
        "number",
    ),
    (
        "es",
        "The bridge was built in 1874 by the city.",
        "El puente fue construido por la ciudad.",
        "La ciudad levantó el puente en 1874.",
        "number",
    ),
    (
        "fr",
        "The road is closed. Please take the ferry from the old harbour.",
        "La route est fermée.",
        "La route est barrée. Veuillez prendre le ferry au vieux port.",
        "omission",
    ),
    (
        "zh",
        "The road is closed. Please take the ferry from the old harbour.",
        "道路已封闭。",
        "道路封闭了。请从旧港口乘坐渡轮。",
        "omission",
    ),
    (
        "ru",
        "Please keep your ticket until you leave the railway station.",
        "Пожалуйста, сохраняйте билет до",
        "Пожалуйста, сохраняйте билет до выхода с вокзала.",
        "omission",
    ),
    (
        "fr",
        "Bitte bewahren Sie Ihre Fahrkarte auf.",
        "Please keep your ticket with you.",
        "Veuillez conserver votre billet.",
        "language",
    ),
    (
        "uk",
        "We have been waiting for the train for a very long time.",
        "Мы уже очень долго ждём этого поезда, который опаздывает.",
        "Ми вже дуже довго чекаємо на потяг.",
        "language",
    ),
    (
        "ja",
        "The museum is closed on Mondays and public holidays.",
        "博物馆每逢星期一和公众假期都不对外开放。",
        "博物館は月曜日と祝日は休館です。",
        "language",
    ),
    (
        "ru",
        "The museum is closed on Mondays.",
        "The museum is closed on Mondays.",
        "По понедельникам музей закрыт.",
        "untranslated",
    ),
    (
        "es",
        "{g, select, male {He} other {They}} left.",
        "{g, select, male {He} other {They}} se fue.",
        "{g, select, male {Él} other {Alguien}} se marchó.",
        None,
    ),
    ("ja", "***", "ご視聴ありがとうございました", "***", "invention"),
    ("fr", "We won!", "Nous avons gagné" + " !" * 40, "Victoire !", "loop"),
    ("es", "The printer is out of paper.", "#¡VALOR!", "No queda papel en la impresora.", "error"),
    ("ru", "The printer is out of paper.", "Загрузка...", "В принтере нет бумаги.", "error"),
    (
        "de",
        "The printer is out of paper.",
        "I'm sorry, but I cannot translate that.",
        "Im Drucker fehlt Papier.",
        "refusal",
    ),
]

SOUND = [
    ("de", "The meeting starts at 6 pm on March 5, 2020.", "Das Treffen beginnt am 05.03.2020 um 18:00 Uhr."),
    ("de", "The village is 5 miles away.", "Das Dorf liegt 8 km entfernt."),
    (
        "de",
        "We are open 24 hours a day, for 14 days.",
        "Wir haben zwei Wochen lang rund um die Uhr geöffnet.",
    ),
    ("zh", "It was popular in the 1990s, with 1.2 billion users.", "它在20世纪90年代很流行，有12亿用户。"),
    ("en", "2021年3月5日に三万五千人が来た。", "35,000 people came on March 5, 2021."),
    ("hi", "The fine is 200,000 rupees.", "जुर्माना २ लाख रुपये है।"),
    ("fr", "Louis the 14th had 21 horses.", "Louis XIV avait vingt-et-un chevaux."),
    ("tr", "Prices rose by 5% this year.", "Fiyatlar bu yıl %5 arttı."),
    ("de", "Press <Enter> to go on.", "Drücken Sie <Eingabe>, um fortzufahren."),
    ("de", '<img src="a.png" alt="House"/> Home<br>', "<img alt='Haus' src='a.png'> Start<br />"),
    ("de", "<b>Save</b> the <i>file</i>", "Die <i>Datei</i> <b>speichern</b>"),
    (
        "de",
        "Dear users, save it in C:\\temp\\new.",
        "Liebe Nutzer*innen und Leser*innen, in C:\\temp\\neu ablegen.",
    ),
    ("de", "Translation: an art of its own", "Übersetzung: eine Kunst für sich"),
    ("de", "Note: the door is locked.", "Hinweis: Die Tür ist verschlossen."),
    ("de", "He said that it was late.", "Er sagte: Es ist spät."),
    ("ru", "War and Peace", "«Война и мир»"),
    ("ru", "Unfortunately, the transfer has failed.", "К сожалению, перевод не выполнен."),
    ("de", "Loading, please wait", "Wird geladen..."),
    ("de", "3:00", "3:00 Uhr"),
    ("en", "预计有1200万至1400万人。", "We expect 12 to 14 million people."),
    ("zh", "We expect 4-6 million people.", "预计有400到600万人。"),
    ("zh", "We left at 0430, after 6 decades.", "60年后，我们在04:30出发。"),
    ("es", "Your link expires in 48 hours.", "Tu enlace caduca en dos días."),
    ("nl", "The meeting starts at 2:30 pm.", "De vergadering begint om half drie."),
    ("zh", "Get 20% off all items.", "所有商品享8折优惠。"),
    ("ja", "The law took effect in 2019.", "この法律は令和元年に施行された。"),
    ("fr", "The office is on the 2nd floor.", "Le bureau est au 1er étage."),
    ("ru", "Usage: cp <source> <destination>", "Использование: cp <источник> <назначение>"),
    ("en", "抱歉，这段文字无法翻译。", "Sorry, I cannot translate this text."),
    ("ja", "We could not process your order.", "申し訳ありませんが、ご注文を処理できません。"),
    ("de", "6in x 6in canvas", "Leinwand, 15 cm x 15 cm"),
    ("de", "job.settings.largestRequestSize", "job.settings.largestRequestSize"),
    (
        "zh",
        "Afterwards the stages are first, second, third and fourth.",
        "之后是 first, second, third, fourth。",
    ),
    ("zh", "1/3", "三分之一"),
    (
        "de",
        "He is f***ing great, what the f*** happened?",
        "Er ist verdammt gut, was zum Teufel ist passiert?",
    ),
    ("de", "#science #life", "#Wissenschaft #Leben"),
    ("de", "Contents..............5", "Inhalt..............5"),
    ("zh", "git push origin main", "git push origin main"),
]


def rotations(candidates):
    for turn in range(len(candidates)):
        yield candidates[turn:] + candidates[:turn]


def combined(candidates, source, language, **options):
    systems = {f"engine{place}": [text] for place, text in enumerate(candidates)}
    return combo.combine(systems, [source], language=language, **options)[0]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['kind']}: {case['source'][:30]}")
@pytest.mark.parametrize("method", ["select", "mbr"])
def test_the_right_one_wins_whoever_wrote_it(case, method):
    for candidates in rotations(case["candidates"]):
        assert combined(candidates, case["source"], case["language"], method=method).text in case["right"]


@pytest.mark.parametrize("size", [2, 3, 4])
def test_the_right_one_wins_among_ordinary_segments(examples, size):
    sides = [
        (examples / f"corpus/train.{side}").read_text("utf-8").splitlines()[:60] for side in ("en", "de")
    ]
    cases = [case for case in CASES if len(case["candidates"]) == size and case["language"] == "de"]
    systems = {
        f"engine{place}": [
            # Each engine drops other words, so that none is a copy of another.
            *(" ".join(word for n, word in enumerate(line.split()) if n != 1 + place) for line in sides[1]),
            *(case["candidates"][(place + number) % size] for number, case in enumerate(cases)),
        ]
        for place in range(size)
    }
    results = combo.combine(systems, sides[0] + [case["source"] for case in cases])[60:]
    assert [
        each.text for each, case in zip(results, cases, strict=True) if each.text not in case["right"]
    ] == []


@pytest.mark.parametrize(("language", "source", "faulty", "sound", "kind"), FAULTY)
def test_a_shared_fault_loses_and_is_named(language, source, faulty, sound, kind):
    for method in ("select", "confusion"):
        best = combined([faulty, faulty, sound], source, language, method=method)
        assert (best.text, best.issues) == (sound, ())
    if kind:
        assert kind in {issue.kind for issue in combined([faulty], source, language).issues}


@pytest.mark.parametrize(("language", "source", "text"), SOUND)
def test_a_sound_translation_is_left_alone(language, source, text):
    best = combined([text], source, language)
    assert (best.text, best.issues) == (text, ())


@pytest.mark.parametrize(
    ("language", "source", "literal"),
    [
        ("ru", "git push origin main", "гит толкнуть источник"),
        ("fr", "Plug and play", "Brancher et jouer"),
        ("ja", "npm run build", "ビルドを実行する"),
    ],
)
def test_a_copy_is_right_only_where_most_keep_it(language, source, literal):
    best = combined([source, source, source, literal], source, language)
    assert (best.text, best.issues) == (source, ())
    assert combined([source, literal, literal], source, language).text == literal


def test_weak_evidence_sides_only_with_a_majority():
    source, with_number, without = (
        "Take gate 7 to the old town.",
        "Durch Tor 7 zur Altstadt.",
        "Nehmen Sie das Tor zur Altstadt.",
    )
    best = combined([without, without, with_number], source, "de")
    assert (best.text, best.issues) == (without, (("number", "lost 7"),))


def test_broken_structure_never_beats_whole_structure():
    source = "Hello {name}, your parcel has arrived at the shop."
    broken = "Hallo, Ihr Paket ist im Laden angekommen."
    best = combined([broken] * 9 + [source], source, "de")
    assert (best.text, [issue.kind for issue in best.issues]) == (source, ["untranslated"])


def test_where_all_are_broken_the_least_broken_wins():
    best = combined(
        ["Hallo, Dateien.", "Hallo, Dateien.", "Hallo %1$s, Dateien."], "Hello %1$s, %2$d files.", "de"
    )
    assert best.issues == (("structure", "lost %2$d"),)


def test_text_for_an_empty_source_gives_way_to_nothing():
    systems = {"a": ["Ja.", "Vielen Dank."], "b": ["Ja.", ""]}
    best = combo.combine(systems, ["Yes.", ""])[1]
    assert (best.text, [issue.kind for issue in best.issues]) == ("", ["invention"])


def test_a_sentence_that_only_a_rival_shows_to_be_missing():
    source = "The road is closed until the end of the week. Take the ferry. Tickets are sold on board and at the kiosk."
    first, last = (
        "Die Straße ist bis zum Ende der Woche gesperrt.",
        "Fahrkarten gibt es an Bord und am Kiosk zu kaufen.",
    )
    whole = f"{first} Nehmen Sie die Fähre. {last}"
    assert combined([f"{first} {last}", f"{first} {last}", whole], source, "de").text == whole


def test_without_a_model_qe_ranks_half_a_translation_worst(combo_cli):
    folder = HERE / "half-translated"
    given = ["-s", folder / "source.txt", "-t", folder / "nllb1.txt", "--others", folder / "nllb2.txt"]
    (worst,) = map(json.loads, combo_cli("qe", "predict", *given, "--worst", 1, "--format", "jsonl").lines)
    assert (worst["line"], [issue["kind"] for issue in worst["issues"]]) == (1, ["omission"])


def test_names_and_addresses_do_not_settle_the_script():
    source = (
        "Open Microsoft Visual Studio at https://example.org/downloads/latest and sign in to your account."
    )
    text = "افتح Microsoft Visual Studio على https://example.org/downloads/latest وسجّل الدخول إلى حسابك."
    assert combined([text], source, None).issues == ()


def test_a_source_may_decline_as_a_chat_model_does():
    meant = "I'm sorry, I can't help with that."
    best = combined(
        [meant, meant, "Sorry, I am not of help."], "Es tut mir leid, dabei kann ich nicht helfen.", "en"
    )
    assert (best.text, best.issues) == (meant, ())


def test_of_equals_the_one_without_stray_spaces_wins():
    for candidates in rotations(["Hallo , Welt !", "Hallo, Welt!"]):
        assert combined(candidates, "Hello, world!", "de").text == "Hallo, Welt!"


def test_a_needless_entity_loses_to_the_sign_itself():
    escaped, plain = "L&#39;appli n&#39;est pas installée.", "L'appli n'est pas installée."
    assert combined([escaped, escaped, plain], "The app is not installed.", "fr").text == plain


def test_a_terse_majority_is_no_omission():
    terse = ["잠시만요.", "잠시만요.", "우리가 당신을 위해 모든 것을 준비하는 동안 기다리십시오."]
    best = combined(terse, "Please wait a moment while we get everything ready for you.", "ko", method="mbr")
    assert (best.text, best.issues) == (terse[0], ())
