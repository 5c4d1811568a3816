//! The theme's own words. They are not strings, so they are in no catalog, finding or export.

use crate::site::Site;
use crate::site::config::THEME_WORDS;
use crate::strings::locale::LocaleId;

/// By language tag, in the order of `THEME_WORDS`. English is first. The rest are model-written.
#[rustfmt::skip]
const WORDS: &[(&str, [&str; THEME_WORDS.len()])] = &[
    ("en", ["Skip to content", "Menu", "Language", "Contents", "Home", "Page not found"]),
    ("ar", ["انتقل إلى المحتوى", "القائمة", "اللغة", "المحتويات", "الرئيسية", "الصفحة غير موجودة"]),
    ("cs", ["Přejít na obsah", "Nabídka", "Jazyk", "Obsah", "Úvod", "Stránka nenalezena"]),
    ("de", ["Zum Inhalt springen", "Menü", "Sprache", "Inhalt", "Startseite", "Seite nicht gefunden"]),
    ("es", ["Saltar al contenido", "Menú", "Idioma", "Contenido", "Inicio", "Página no encontrada"]),
    ("fa", ["پرش به محتوا", "منو", "زبان", "فهرست", "خانه", "صفحه پیدا نشد"]),
    ("fr", ["Aller au contenu", "Menu", "Langue", "Sommaire", "Accueil", "Page introuvable"]),
    ("he", ["דילוג לתוכן", "תפריט", "שפה", "תוכן העניינים", "דף הבית", "הדף לא נמצא"]),
    ("hi", ["सामग्री पर जाएँ", "मेन्यू", "भाषा", "विषय-सूची", "मुखपृष्ठ", "पृष्ठ नहीं मिला"]),
    ("id", ["Langsung ke konten", "Menu", "Bahasa", "Daftar isi", "Beranda", "Halaman tidak ditemukan"]),
    ("it", ["Vai al contenuto", "Menu", "Lingua", "Indice", "Home", "Pagina non trovata"]),
    ("ja", ["本文へ移動", "メニュー", "言語", "目次", "ホーム", "ページが見つかりません"]),
    ("ko", ["본문으로 건너뛰기", "메뉴", "언어", "목차", "홈", "페이지를 찾을 수 없습니다"]),
    ("nl", ["Naar de inhoud", "Menu", "Taal", "Inhoud", "Startpagina", "Pagina niet gevonden"]),
    ("pl", ["Przejdź do treści", "Menu", "Język", "Spis treści", "Strona główna", "Nie znaleziono strony"]),
    ("pt", ["Ir para o conteúdo", "Menu", "Idioma", "Índice", "Início", "Página não encontrada"]),
    ("ru", ["Перейти к содержимому", "Меню", "Язык", "Содержание", "Главная", "Страница не найдена"]),
    ("sv", ["Hoppa till innehållet", "Meny", "Språk", "Innehåll", "Hem", "Sidan hittades inte"]),
    ("tr", ["İçeriğe geç", "Menü", "Dil", "İçindekiler", "Ana sayfa", "Sayfa bulunamadı"]),
    ("uk", ["Перейти до вмісту", "Меню", "Мова", "Зміст", "Головна", "Сторінку не знайдено"]),
    ("vi", ["Chuyển đến nội dung", "Trình đơn", "Ngôn ngữ", "Mục lục", "Trang chủ", "Không tìm thấy trang"]),
    ("zh", ["跳到正文", "菜单", "语言", "目录", "首页", "找不到页面"]),
    ("zh-Hant", ["跳至內容", "選單", "語言", "目錄", "首頁", "找不到頁面"]),
];

/// The word in `locale`, its fallbacks, the default locale or English. `None` for an unknown name.
pub fn get<'a>(site: &'a Site, name: &str, locale: LocaleId) -> Option<&'a str> {
    let position = THEME_WORDS.iter().position(|known| *known == name)?;
    let fallbacks = site.locales[locale].chain.iter().copied();

    for id in std::iter::once(locale).chain(fallbacks).chain([site.locales.default()]) {
        let locale = &site.locales[id];
        let own = site.config.theme_words.get(&locale.code).and_then(|words| words.get(name));
        if let Some(word) = own {
            return Some(word);
        }
        if let Some(words) = built_in(&locale.tag) {
            return Some(words[position]);
        }
    }
    Some(WORDS[0].1[position])
}

/// Not by likely subtags, which would also give Traditional characters to `zh-US` and others.
fn built_in(tag: &str) -> Option<&'static [&'static str]> {
    let mut parts = tag.split('-');
    let language = match (parts.next()?, parts.next()) {
        ("zh", Some("Hant" | "TW" | "HK" | "MO")) => "zh-Hant",
        (language, _) => language,
    };
    WORDS.iter().find(|(known, _)| *known == language).map(|(_, words)| words.as_slice())
}
