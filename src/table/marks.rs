//! What a single header says of its column: a [`Role`], or that it holds names or codes.
//!
//! Marks differ in how much they prove, so each kind has a function of its own. [`roles`](super::roles) weighs them
//! over the whole header.

use super::fold::{fold, words};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    Undesirable,
}

/// A longer header is prose, in which a word such as "output" marks nothing.
const MAX_MARKED_BYTES: usize = 200;

// In these lists, a word of a script without spaces matches anywhere in a header. Vietnamese has its two words run together.
const INPUT_WORDS: &str = "input inputs entrada entradas insumo insumos intrant intrants vstup vstupy nakład nakłady \
    wejście wejścia ulaz ulazi girdi girdiler girdisi masukan đầuvào вход входы входной входные вхід входи εισροή εισροές \
    ورودی ورودي نهاده مدخل مدخلات المدخلات 投入 输入 輸入 入力 투입";
const OUTPUT_WORDS: &str = "output outputs salida salidas producto productos saída saídas saida saidas produto produtos \
    extrant extrants výstup výstupy vystup vystupy efekt efekty wyjście wyjścia izlaz izlazi çıktı çıktılar çıktısı cikti çikti \
    keluaran đầura выход выходы выходной выходные вихід виходи εκροή εκροές خروجی خروجي ستانده ستاده مخرج مخرجات المخرجات \
    产出 產出 産出 输出 輸出 出力 산출";
const UNDESIRABLE_WORDS: &str = "undesirable undesirables undesireable undesired unwanted indeseable indeseables \
    indeseado indeseados indeseada indeseadas indesejável indesejáveis indesejavel indesejaveis indesejado indesejados \
    indesejada indesejadas indésirable indésirables nežádoucí nežiaduci niepożądany niepożądane istenmeyen нежелательный \
    нежелательные نامطلوب 非期望 非合意 非意愿 不期望 非意欲 坏产出 壞產出 不良产出";
const DESIRABLE_WORDS: &str = "desirable desireable desired deseable deseables deseado deseados deseada deseadas \
    desejável desejáveis desejavel desejaveis desejado desejados desejada desejadas 期望 合意";
/// Beside a word for outputs, these mark an undesirable one: `bad output`, `UD-Output1`, `unexpected output`.
const BAD_WORDS: &str = "bad bads ud unexpected malo malos ruim ruins";
const PRICE_WORDS: &str =
    "price prices precio precios preço preços preco prix cena ceny fiyat fiyatı harga цена قیمت 价格 價格";

/// A header as its words.
struct Words(Vec<String>);

impl Words {
    fn of(header: &str) -> Self {
        Self(if header.len() <= MAX_MARKED_BYTES { words(header) } else { Vec::new() })
    }

    fn has_any(&self, list: &str) -> bool {
        let is_unspaced = |known: &str| known.starts_with(|first| first >= '\u{2e80}');
        let is_in = |known| self.0.iter().any(|word| word == known || (is_unspaced(known) && word.contains(known)));
        let is_pair = |known: &str| known.starts_with('đ') && self.0.windows(2).any(|pair| pair.concat() == known);
        list.split_ascii_whitespace().any(|known| is_in(known) || is_pair(known))
    }

    /// The words other than numbers, run together.
    fn letters(&self) -> String {
        self.0.iter().filter(|word| !word.starts_with(char::is_numeric)).map(String::as_str).collect()
    }
}

/// A mark that means one thing only: `(I)staff`, `staff {I}`, `input_staff`, `Input 1`, `i_staff`, `(OBad)waste`.
pub fn stated(header: &str) -> Option<Role> {
    let folded = fold(header);
    let states = |word: &str, initial: &str| {
        let ends_word = |rest: &str| !rest.strip_prefix('s').unwrap_or(rest).starts_with(char::is_alphabetic);
        is_bracketed(&folded, initial)
            || is_at_an_end(&folded, &format!("({word})"))
            || folded.strip_prefix(word).is_some_and(ends_word)
            || folded.strip_prefix(initial).is_some_and(|rest| rest.starts_with(['_', ':']))
    };
    let words = Words::of(header);
    let is_good = || {
        let is_qualified = words.has_any(DESIRABLE_WORDS) || words.has_any("good");
        is_bracketed(&folded, "ogood") || (is_qualified && words.has_any(OUTPUT_WORDS) && !words.has_any(PRICE_WORDS))
    };
    if states("input", "i") {
        Some(Role::Input)
    } else if is_bad_output(&folded, &words) {
        Some(Role::Undesirable)
    } else {
        (states("output", "o") || is_good()).then_some(Role::Output)
    }
}

fn is_bad_output(folded: &str, words: &Words) -> bool {
    let is_negated = words.has_any("no non not não nao") && words.has_any(DESIRABLE_WORDS);
    // Without a word for outputs, `bad loans` is only the name of a quantity.
    let is_bad = words.has_any(BAD_WORDS) && words.has_any(OUTPUT_WORDS);
    let is_short_form = matches!(
        words.letters().as_str(),
        "bad" | "bads" | "badoutput" | "badout" | "outbad" | "obad" | "ybad" | "bady" | "undesirableoutput"
    );
    let is_marked = ["obad", "ob", "uo", "bad"].iter().any(|mark| is_bracketed(folded, mark));
    (is_marked || is_short_form || is_bad || is_negated || words.has_any(UNDESIRABLE_WORDS))
        && !words.has_any(INPUT_WORDS)
        && !words.has_any(PRICE_WORDS)
}

/// The literature's letters with a number: `x1`, `x_1`, `I1`, `y2 (loans)`, `b1`; but not the year `Y2020`.
pub fn numbered(header: &str) -> Option<Role> {
    let folded = fold(header);
    let (letters, rest) = folded.split_at(folded.find(|c: char| !c.is_ascii_alphabetic())?);
    let number = rest.strip_prefix('_').unwrap_or(rest);
    let after = number.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_numbered =
        (1..=3).contains(&(number.len() - after.len())) && (after.is_empty() || after.starts_with([' ', '(', ':']));
    match letters {
        _ if !is_numbered => None,
        "i" | "x" => Some(Role::Input),
        "o" | "y" | "yg" => Some(Role::Output),
        "b" | "yb" | "uo" => Some(Role::Undesirable),
        _ => None,
    }
}

/// A word for a role anywhere in a header: `labour input`, `投入1`, `Insumo 2`.
pub fn worded(header: &str) -> Option<Role> {
    let words = Words::of(header);
    match (words.has_any(INPUT_WORDS), words.has_any(OUTPUT_WORDS)) {
        _ if words.has_any(PRICE_WORDS) || words.has_any(UNDESIRABLE_WORDS) || words.has_any("ud") => None,
        (true, false) => Some(Role::Input),
        (false, true) => Some(Role::Output),
        _ => None,
    }
}

/// An abbreviation as a header's first or last word, and the other words: `in1`, `i - staff`, `sales_out`.
pub fn abbreviated(header: &str) -> Option<(Role, String)> {
    let role_of = |word: &str| match word {
        "i" | "in" | "inp" | "ip" | "x" => Some(Role::Input),
        "o" | "out" | "outp" | "op" | "y" => Some(Role::Output),
        "bad" => Some(Role::Undesirable),
        _ => None,
    };
    let Words(words) = Words::of(header);
    // R's read.csv makes `X.I.staff` of `(I)staff`.
    let is_from_r = header.starts_with("X.I.") || header.starts_with("X.O.");
    let (role, rest) = match &words[usize::from(is_from_r && words.len() > 1)..] {
        // `Y2020` is a year.
        [_, number] if number.len() > 3 && number.starts_with(char::is_numeric) => return None,
        [first, rest @ ..] if !rest.is_empty() && role_of(first).is_some() => (role_of(first), rest),
        // pandas adds `_x` and `_y` to the columns of a merge.
        [rest @ .., last] if !rest.is_empty() && last != "x" && last != "y" => (role_of(last), rest),
        _ => return None,
    };
    Some((role?, rest.join(" ")))
}

/// A cell that stands over several columns, or beside several rows, and gives them a role: `INPUTS`, `产出指标`, `O`.
pub fn heading(text: &str) -> Option<Role> {
    let words = Words::of(text);
    match words.letters().as_str() {
        "i" | "in" => Some(Role::Input),
        "o" | "out" | "good" | "desirable" => Some(Role::Output),
        _ => stated(text).filter(|_| !(words.has_any(INPUT_WORDS) && words.has_any(OUTPUT_WORDS))).or(worded(text)),
    }
}

/// Whether a header has one of the marks of DEA-Solver or EMS that give no role here, such as `{IN}`.
pub fn has_foreign_mark(header: &str) -> bool {
    let folded = fold(header);
    ["in", "on", "ic", "oc", "ib", "iw", "ow"].iter().any(|mark| is_bracketed(&folded, mark))
}

/// Whether a header has `(I)` or `(O)`, in any kind of brackets.
pub fn has_bracketed_role(header: &str) -> bool {
    let folded = fold(header);
    is_bracketed(&folded, "i") || is_bracketed(&folded, "o")
}

fn is_bracketed(folded: &str, mark: &str) -> bool {
    let is_in = |(open, close)| folded.contains(open) && is_at_an_end(folded, &format!("{open}{mark}{close}"));
    [('(', ')'), ('{', '}'), ('[', ']')].into_iter().any(is_in)
}

fn is_at_an_end(folded: &str, tag: &str) -> bool {
    folded.starts_with(tag) || folded.ends_with(tag)
}

/// Whether a header says that its column holds the names of the units.
pub fn names_units(header: &str) -> bool {
    const HEADERS: &str = "dmu dmus id name names unit dmuid dmuname dmuno unitid unitname decisionmakingunit label \
        nom nome nombre 决策单元 決策單元 決策單位 名称 名稱";
    header.len() < 32 && {
        let joined = words(header).concat();
        HEADERS.split_ascii_whitespace().any(|known| known == joined)
    }
}

/// Whether a header says that its column holds a currency or a unit of measure, if that is all one word.
pub fn names_a_measure(header: &str) -> bool {
    Words::of(header).has_any("unit units currency measure moneda moeda devise währung einheit 单位 單位 币种")
}

/// `branch_id`, `Branch ID`.
pub fn ends_in_id(header: &str) -> bool {
    let last_word = header.rsplit(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty());
    last_word.is_some_and(|word| word.eq_ignore_ascii_case("id"))
}

/// Whether a header suggests codes rather than quantities: `WellNumber`, `No.`, `código`.
pub fn names_codes(header: &str) -> bool {
    const CODE_WORDS: &str =
        "id code key no nr num number serial index obs cod código codigo número numero 编号 序号 代码";
    let Words(words) = Words::of(header);
    // The last word counts, since `number of beds` is a quantity.
    Words(words.into_iter().next_back().into_iter().collect()).has_any(CODE_WORDS)
}

/// Whether a header shows that its column is no input or output: a code, a result, a price, or the literature's `w1`, `p1`
/// and `z1` for prices and covariates.
pub fn has_other_use(header: &str) -> bool {
    let words = Words::of(header);
    matches!(words.letters().as_str(), "w" | "p" | "z")
        || words.has_any(PRICE_WORDS)
        || names_codes(header)
        || names_results(header)
}

/// Whether a header is that of an earlier analysis's results, which people keep beside their data.
pub fn names_results(header: &str) -> bool {
    Words::of(header).has_any("efficiency eff score theta rank ranking eficiencia eficiência 效率 排名")
}
