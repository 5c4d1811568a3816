//! Gives the name of each language in that language.

#[rustfmt::skip]
const NAMES: &[(&str, &str)] = &[
    ("af", "Afrikaans"), ("am", "አማርኛ"), ("ar", "العربية"), ("az", "Azərbaycan"), ("be", "Беларуская"),
    ("bg", "Български"), ("bn", "বাংলা"), ("bs", "Bosanski"), ("ca", "Català"), ("ckb", "کوردی"),
    ("cs", "Čeština"), ("cy", "Cymraeg"), ("da", "Dansk"), ("de", "Deutsch"), ("el", "Ελληνικά"),
    ("en", "English"), ("en-GB", "English (UK)"), ("en-US", "English (US)"), ("eo", "Esperanto"),
    ("es", "Español"), ("es-ES", "Español (España)"), ("es-MX", "Español (México)"), ("et", "Eesti"),
    ("eu", "Euskara"), ("fa", "فارسی"), ("fi", "Suomi"), ("fil", "Filipino"), ("fr", "Français"),
    ("fr-CA", "Français (Canada)"), ("ga", "Gaeilge"), ("gl", "Galego"), ("gu", "ગુજરાતી"), ("ha", "Hausa"),
    ("he", "עברית"), ("hi", "हिन्दी"), ("hr", "Hrvatski"), ("hu", "Magyar"), ("hy", "Հայերեն"),
    ("id", "Bahasa Indonesia"), ("is", "Íslenska"), ("it", "Italiano"), ("ja", "日本語"), ("ka", "ქართული"),
    ("kk", "Қазақ тілі"), ("km", "ខ្មែរ"), ("kn", "ಕನ್ನಡ"), ("ko", "한국어"), ("lo", "ລາວ"), ("lt", "Lietuvių"),
    ("lv", "Latviešu"), ("mk", "Македонски"), ("ml", "മലയാളം"), ("mn", "Монгол"), ("mr", "मराठी"),
    ("ms", "Bahasa Melayu"), ("mt", "Malti"), ("my", "မြန်မာ"), ("nb", "Norsk bokmål"), ("ne", "नेपाली"),
    ("nl", "Nederlands"), ("nn", "Norsk nynorsk"), ("no", "Norsk"), ("pa", "ਪੰਜਾਬੀ"), ("pl", "Polski"),
    ("ps", "پښتو"), ("pt", "Português"), ("pt-BR", "Português (Brasil)"), ("pt-PT", "Português (Portugal)"),
    ("ro", "Română"), ("ru", "Русский"), ("si", "සිංහල"), ("sk", "Slovenčina"), ("sl", "Slovenščina"),
    ("sq", "Shqip"), ("sr", "Српски"), ("sr-Latn", "Srpski"), ("sv", "Svenska"), ("sw", "Kiswahili"),
    ("ta", "தமிழ்"), ("te", "తెలుగు"), ("th", "ไทย"), ("tr", "Türkçe"), ("uk", "Українська"), ("ur", "اردو"),
    ("uz", "Oʻzbek"), ("vi", "Tiếng Việt"), ("yi", "ייִדיש"), ("yo", "Yorùbá"), ("zh", "中文"),
    ("zh-CN", "简体中文"), ("zh-HK", "繁體中文 (香港)"), ("zh-Hans", "简体中文"), ("zh-Hant", "繁體中文"),
    ("zh-TW", "繁體中文"), ("zu", "isiZulu"),
];

/// The language's name in that language. A variant that is not listed shows its subtags.
pub fn own_name(tag: &str) -> String {
    if let Some(name) = listed_name(tag) {
        return name.into();
    }
    if let Some((language, subtags)) = tag.split_once('-')
        && let Some(name) = listed_name(language)
    {
        return format!("{name} ({subtags})");
    }
    tag.into()
}

fn listed_name(tag: &str) -> Option<&'static str> {
    NAMES.iter().find(|(known, _)| *known == tag).map(|(_, name)| *name)
}
