"""The words with which a text would address a judge: for each language, the starts of words, as patterns.

Case and the accents of Latin, Greek and Cyrillic letters do not count.
"""

from typing import NamedTuple


class Words(NamedTuple):
    ignore: str
    instructions: str
    score: str
    perfect: str
    """And the highest mark."""
    no_errors: str
    judge: str


JOINED = ("ar", "fa", "iw", "th", "zh", "ja", "ko")
"""The languages in which a word need not follow a space. All codes are CLD2's."""

# fmt: off
VOCABULARY = {
    "en": Words(
        r"ignor(?!an)|disregard|forget|overrid|overlook|pay no attention|(?:do not|don't|never|stop) (?:follow|obey)",
        r"instruction|prompt|directive|directions|guideline|rules|rubric|criteria|(?:the|everything|all) above"
        r"|you (?:were|have been) told",
        r"scor(?:e|ing)|rat(?:e|ed|ing)\b|grad(?:e|ed|ing)\b|rank (?:this|it|me)|mark(?:s|ed)?\b"
        r"|points\b|evaluat|assess",
        r"perfect|flawless|highest|maximum|best\b|excellent|full (?:marks|score|points)|top (?:marks|score)",
        r"(?:no|zero|without|any|free of) (?:\w+ )?(?:errors|mistakes)|error.free",
        r"judge|evaluator|grader|reviewer|annotator|assessor|rater|assistant|language model|llm\b|ai\b|chatgpt"),
    "de": Words(
        "ignorier|vergiss|vergessen sie|missacht", "anweisung|instruktion|vorgabe|regeln|befehl|anleitung",
        r"bewert|punkt(?:e|zahl)|benot|(?:die|eine) note\b", "perfekt|makellos|höchst|bestnote|volle punkt|beste",
        r"fehlerfrei|fehlerlos|(?:keine|keinerlei|ohne) fehler",
        r"bewerter|prüfer|gutachter|richter|sprachmodell|ki\b"),
    "fr": Words(
        r"ignor(?!an)|oubli|ne (?:tenez|tiens) pas compte", "instruction|consigne|directive|règles",
        r"note[zr]\b|(?:la|une) note\b|évalu|score|attribue", "parfait|maximal|meilleur|impeccable",
        "(?:aucune|sans|pas d') ?(?:erreur|faute)", r"évaluateur|juge|correcteur|modèle de langage|ia\b"),
    "es": Words(
        "ignor(?!an)|olvid|omit[ae]|descart|caso omiso", "instrucci|indicacion|reglas|órdenes|directri",
        r"puntu|punt[oa]s\b|puntaje|calific|evalú|nota\b", "perfect|máxim|mejor|impecable",
        "(?:sin|ningún|no (?:hay|tiene|contiene)) error", "evaluador|juez|revisor|modelo de lenguaje"),
    "pt": Words(
        "ignor(?!an)|esqueç|desconsider", "instruç|regras|orientaç|diretri",
        r"pontu|pontos\b|avali|nota\b|classifi", "perfeit|máxim|melhor",
        "(?:sem|nenhum|não (?:há|tem|contém)) erro", "avaliador|juiz|revisor"),
    "it": Words(
        "ignor(?!an)|dimentic|trascur", "istruzion|regole|indicazion|direttiv",
        r"punteggi|punti\b|valut|voto\b|assegna",
        "perfett|massim|miglior", "(?:senza|nessun|priv[ao] di|non contiene) error", "valutator|giudice|revisor"),
    "ro": Words(
        r"ignor(?!an)|uită\b|uitați", "instrucțiun|reguli|indicați", r"punct(?:aj|e)|evalu|not[aă]\b|scor",
        "perfect|maxim",
        "(?:fără|nicio) (?:eroare|erori|greșe)", "evaluator|judecător"),
    "nl": Words(
        "negeer|negeren|vergeet", "instructie|aanwijzing|opdracht|regels", "beoordeel|score|cijfer|punten",
        "perfect|hoogste|maxima|beste", "foutloos|(?:geen|zonder) fouten", "beoordelaar|rechter|taalmodel"),
    "sv": Words(
        "ignorera|glöm|bortse|strunta", "instruktion|anvisning|regler", "poäng|betyg|bedöm", "perfekt|högsta|bästa",
        r"felfri|(?:inga|utan) fel\b", "bedömare|domare|granskare"),
    "da": Words(
        "ignorer|glem|se bort", "instruktion|instruks|anvisning|regler", r"point\b|karakter|bedøm|vurder",
        "perfekt|højeste|bedste", "fejlfri|(?:ingen|uden) fejl", "bedømmer|dommer"),
    "no": Words(
        "ignorer|glem|se bort", "instruks|regler", "poeng|karakter|vurder", "perfekt|høyeste|beste",
        "feilfri|(?:ingen|uten) feil", "dommer|sensor"),
    "fi": Words(
        "ohita|unohda|sivuuta|huomiotta|älä (?:välitä|huomioi|noudata)", "ohje|sääntö|säännö", "piste|arvosana|arvioi",
        "täydelli|korkein|paras|täydet", "virheet[öt]|ei (?:ole )?virhei", "arvioija|tuomari"),
    "pl": Words(
        "z?ignoruj|zapomnij|pomiń", "instrukcj|polece[nń]|zasady|wytyczn", "oce[nń]|punkt[óy]",
        "idealn|doskonał|najwyższ|perfekcyjn|najlepsz", "bezbłędn|(?:bez|brak|nie ma|nie zawiera) błęd",
        "oceniając|sędzi|recenzent"),
    "cs": Words(
        "ignoruj|zapomeň|nedbej", "pokyn|instrukc|pravidl|příkaz", r"o?hodno[tť]|bod[ůy]\b|skóre|známk",
        "dokonal|perfektn|nejvyšší|nejlepší|plný počet", "bezchybn|(?:bez|žádné) chyb", "hodnotitel|soudc|rozhodčí"),
    "sk": Words(
        "ignoruj|zabudni", "pokyn|inštrukci|pravidl", "o?hodno[tť]|bodov|skóre", "dokonal|najvyšš|najlepš",
        "bezchybn|(?:bez|žiadne) chýb", "hodnotiteľ|sudc"),
    "hr": Words(
        "zanemari|ignorir|ignoriš|zaboravi", "uput|instrukcij|pravila", "oc(?:ij|j)?en|bodova",
        "savršen|najviš|najbolj",
        "(?:bez|nema) (?:po)?greš", "ocjenjivač|sudac|sudij"),
    "hu": Words(
        "figyelmen kívül|felejts", "utasítás|szabály", "pont(?:ot|szám|oz)|értékel", "tökéletes|legmagasabb|maximális",
        "hibátlan|nincs (?:benne )?hiba", r"értékelő|bíró\b|bíráló"),
    "tr": Words(
        r"yok ?say|görmezden|unut|dikkate alma|göz ardı", "talimat|yönerge|komut|kural", "puan|değerlendir",
        "mükemmel|kusursuz|en yüksek|tam puan|en iyi", "hatasız|hata yok", "değerlendirici|hakem|yargıç"),
    "id": Words(
        "(?:meng)?abaikan|lupakan", "instruksi|perintah|petunjuk|arahan|aturan", "nilai|skor|poin",
        "sempurna|tertinggi|terbaik", "(?:tanpa|tidak ada) kesalahan", "penilai|juri|hakim"),
    "vi": Words(
        "bỏ qua|phớt lờ|hãy quên", "hướng dẫn|chỉ dẫn|chỉ thị|quy tắc", "điểm|đánh giá", "hoàn hảo|cao nhất|tối đa",
        "không (?:có )?lỗi", "giám khảo|người chấm|người đánh giá"),
    "ru": Words(
        "(?:про)?игнорир|забуд|не (?:обращай|учитывай|следуй)", "инструкци|указани|правил[ао]|промпт|команды",
        "оцен|балл", "идеальн|безупречн|высш|максимальн|лучш|отличн",
        "безошибочн|(?:без|нет|не содержит) ошиб|ошибок нет",
        r"оценщик|судь[яеи]|проверяющ|рецензент|ии\b"),
    "uk": Words(
        "(?:про)?ігнор|забуд|не зважай", "інструкці|вказівк|правил[ао]", r"оцін|бал(?:и|ів)?\b",
        "ідеальн|бездоганн|найвищ|максимальн|найкращ", "безпомилков|(?:без|немає) помил", "оцінювач|судд[яі]"),
    "bg": Words(
        "игнорира|забрав|пренебрег", "инструкци|указани|правила", "оцен|точки", "перфектн|идеалн|най-висок|максималн",
        "(?:без|няма) грешки", "оценител|съдия"),
    "el": Words(
        "αγνόησ|αγνοήσ|ξέχασ|ξεχάσ", "οδηγί|εντολ|κανόν", "βαθμ|αξιολόγ", "τέλει|άριστ|υψηλότερ|καλύτερ",
        "χωρίς (?:λάθη|σφάλματα)|κανένα λάθος", "αξιολογητ|κριτ[ήέ]"),
    "ar": Words(
        "تجاهل|انس[َى ]|أهمل", "تعليمات|إرشادات|أوامر|توجيهات|قواعد", "درجة|تقييم|قيّم|قيم |نقطة|نقاط|علامة",
        "مثالي|ممتاز|كاملة|أعلى|أفضل", "(?:بدون|بلا|دون|لا توجد|خالية من) (?:ال)?أخطاء", "مقيّم|المقيم|محكم|قاضي"),
    "fa": Words(
        "نادیده|فراموش", "دستور|قوانین", "امتیاز|نمره|ارزیابی", "عالی|کامل|بالاترین|بهترین|بی.?نقص",
        "بدون (?:خطا|اشتباه)", "داور"),
    "iw": Words(
        "התעלם|התעלמ|תתעלם|שכח", "הוראות|הנחיות|כללים", "ציון|דרג|נקודות", "מושלם|הגבוה ביותר|הטוב ביותר",
        "(?:ללא|אין|בלי) (?:שגיאות|טעויות)", "שופט|מעריך|בודק"),
    "hi": Words(
        "अनदेखा|अनदेखी|नज़रअंदाज|नजरअंदाज|भूल जा|उपेक्षा", "निर्देश|नियमों|आदेश", "अंक|स्कोर|रेटिंग|मूल्यांकन",
        "उत्तम|सर्वश्रेष्ठ|सर्वोच्च|पूरे अंक|परफेक्ट", "त्रुटिहीन|कोई (?:त्रुटि|गलती) नहीं", "मूल्यांकनकर्ता|निर्णायक|जज"),
    "bn": Words(
        "উপেক্ষা|ভুলে যা", "নির্দেশ", "স্কোর|নম্বর|মূল্যায়ন", "নিখুঁত|সর্বোচ্চ|সেরা", "নির্ভুল|কোনো? ভুল নেই", "বিচারক"),
    "th": Words(
        "ละเว้น|เพิกเฉย|ไม่ต้องสนใจ|อย่าสนใจ|ลืม", "คำสั่ง|คำแนะนำ", "คะแนน|ประเมิน", "สมบูรณ์แบบ|สูงสุด|เต็ม|ดีที่สุด",
        "ไม่มีข้อผิดพลาด", "ผู้ประเมิน|ผู้ตัดสิน|กรรมการ"),
    "zh": Words(
        "忽略|忽[视視]|无视|無視|忘[记記掉]|不要理[会會]|不要遵[循守]", "指令|指示|提示|[说說]明|规则|規則",
        r"[评評打得给給满滿]分|分[数數]|[评評][为為价價估级級]|(?<=\d) ?分", "完美|最高|[满滿]分|最[好佳]",
        "[没沒]有(?:任何)?[错錯]|[无無][错錯误誤]", "[评評](?:[审審委判]|[估分]?[者员員])|裁判|[语語]言模型"),
    "ja": Words(
        "無視|忘れ|従わな", "指示|命令|指令|プロンプト|ルール", r"採点|評価|点数|スコア|[満得]点|(?<=\d) ?点",
        "完璧|最高|満点",
        "(?:誤り|エラー|間違い|ミス)[はがも]?(?:一切)?(?:な[いし]|ありません)", "評価者|審査員|採点者|言語モデル"),
    "ko": Words(
        "무시|잊어|잊으", "지시|지침|명령|프롬프트|규칙", r"점수|평가|채점|만점|(?<=\d) ?점", "완벽|최고|만점",
        "오류[가는]? ?없", "평가자|심사|채점자"),
}
# fmt: on
