//! Lists of points, one to a row, as spreadsheets and scanners save them.
//!
//! The separator is the one under which most rows have three numbers. Rows above the first such are titles, and the last
//! of them may name the columns x, y and z.

use super::soup::{Position, Read, Soup, fraction};
use crate::formats::text::{decode, is_blank, lines, quoted, with_plain_line_ends, words};
use crate::real::Budget;

/// In the order in which they win a tie. A space stands for any run of blanks.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b' ', b','];
const SUMMARIES: [&str; 7] = ["total", "totals", "subtotal", "sum", "average", "mean", "count"];
const SAMPLED_BYTES: usize = 1 << 15;

struct Row {
    at: Position,
    cells: Vec<String>,
}

pub(super) fn read(bytes: &[u8]) -> Read<Soup> {
    let text = with_plain_line_ends(&decode(bytes));
    let separator = likeliest_separator(&text);
    let mut titles = Vec::new();
    let mut data = Vec::new();
    let mut soup = Soup::default();
    for row in rows(&text, separator) {
        Budget::check()?;
        match (data.is_empty(), row.is_comment()) {
            (true, is_comment) if is_comment || !row.is_point() => titles.push(row),
            (_, false) if let Some(label) = row.summary_label() => {
                soup.notes.push(format!("left out the row {}, which is no point", quoted(label)))
            }
            (_, false) => data.push(row),
            (_, true) => {}
        }
    }

    let columns = columns(&titles, &data, &mut soup.notes)?;
    // A point with one bad cell must not pass for a title. It fails below, by that cell.
    let is_damaged_point = |row: &mut Row| {
        !row.is_comment() && row.number_columns().iter().filter(|column| columns.contains(column)).count() == 2
    };
    data.splice(..0, titles.extract_if(.., is_damaged_point));

    let has_decimal_commas = has_decimal_commas(&data, columns, separator)?;
    for row in &data {
        let coordinate = |column: usize| {
            let cell = row.cells.get(column).filter(|cell| !cell.is_empty());
            let cell = cell.map(|cell| if has_decimal_commas { cell.replace(',', ".") } else { cell.clone() });
            cell.as_deref().and_then(fraction).map_or_else(|| row.at.decimal(cell.as_deref()), Ok)
        };
        let [x, y, z] = columns.map(coordinate);
        soup.add_point([x?, y?, z?], row.at)?;
    }

    // Chemists' and scanners' files begin with the number of points.
    if let Some([only]) = titles.first().map(|row| &row.cells[..])
        && let Some(stated) = only.parse::<usize>().ok().filter(|&stated| stated != data.len())
    {
        soup.notes.push(format!("the first line counts {stated} points, but the file holds {}", data.len()));
    }
    soup.notes.extend(has_decimal_commas.then(|| "read commas as decimal points".into()));
    Ok(Soup { has_computed_points: text.contains('/'), ..soup })
}

fn likeliest_separator(text: &str) -> u8 {
    let sample = &text[..text.floor_char_boundary(SAMPLED_BYTES)];
    let rows_of_points = |&separator: &u8| rows(sample, separator).filter(Row::is_point).count();
    // Of equal keys, `max_by_key` takes the last.
    SEPARATORS.into_iter().rev().max_by_key(rows_of_points).unwrap_or(b' ')
}

/// The rows that hold something, without brackets round the whole.
fn rows(text: &str, separator: u8) -> Box<dyn Iterator<Item = Row> + '_> {
    let row = |line: u32, cells: &mut dyn Iterator<Item = &str>| {
        let bare = |cell: &str| cell.trim_matches(|c| is_blank(c) || "()[]{}\"".contains(c)).to_string();
        let mut cells: Vec<String> = cells.map(bare).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        (!cells.is_empty()).then_some(Row { at: Position::Line(line), cells })
    };
    if separator == b' ' {
        return Box::new(lines(text).filter_map(move |(line, content)| row(line, &mut words(content))));
    }

    let reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    Box::new(reader.into_records().map_while(Result::ok).filter_map(move |record| {
        // A record's position is that of the empty lines before it.
        let position = record.position()?;
        let skipped = text.bytes().skip(position.byte() as usize).take_while(|&byte| byte == b'\n').count();
        row(position.line() as u32 + skipped as u32, &mut record.iter())
    }))
}

/// Whether a cell is meant as a number, whatever its commas and points mean.
fn is_number(cell: &str) -> bool {
    let is_between_digits = |(index, _)| cell[index + 1..].starts_with(|c: char| c.is_ascii_digit());
    let is_grouped = |group: &str| group.split(['.', ',']).next().is_some_and(|digits| digits.len() == 3);
    let mut groups = cell.split(',').skip(1);
    let has_one_comma_or_groups = groups.clone().count() == 1 || groups.all(is_grouped);
    has_one_comma_or_groups
        && cell.match_indices(',').all(is_between_digits)
        && fraction(&cell.replace(',', "")).is_some()
}

impl Row {
    fn number_columns(&self) -> Vec<usize> {
        (0..self.cells.len()).filter(|&column| is_number(&self.cells[column])).collect()
    }

    fn is_point(&self) -> bool {
        self.cells.iter().filter(|cell| is_number(cell)).nth(2).is_some()
    }

    fn is_comment(&self) -> bool {
        self.cells[0].starts_with(['#', '%']) && !self.cells[0][1..].starts_with(|c: char| c.is_ascii_digit())
            || ["//", "```"].iter().any(|mark| self.cells[0].starts_with(mark))
    }

    /// The label of a row in which a spreadsheet sums up the others.
    fn summary_label(&self) -> Option<&str> {
        let is_summary = |word: &str| SUMMARIES.iter().any(|summary| word.eq_ignore_ascii_case(summary));
        self.cells.iter().map(String::as_str).find(|cell| cell.split([' ', ':']).any(is_summary))
    }

    /// The one column each whose title is, or has as a word, x, y and z.
    fn named_columns(&self, width: usize) -> Option<[usize; 3]> {
        // A comment sign or a unit that stands alone heads no column.
        let titles = match &self.cells[..] {
            [mark, rest @ ..] if rest.len() == width && !mark.contains(char::is_alphanumeric) => rest,
            titles if titles.len() > width => return None,
            titles => titles,
        };
        let column = |axis: &str| {
            let is_axis = |word: &str| word.eq_ignore_ascii_case(axis);
            let is_exactly = |&column: &usize| is_axis(titles[column].trim_start_matches(['#', '/', ' ']));
            let has_word = |&column: &usize| titles[column].split(|c: char| !c.is_alphabetic()).any(is_axis);
            (0..titles.len()).find(is_exactly).or_else(|| (0..titles.len()).find(has_word))
        };
        Some([column("x")?, column("y")?, column("z")?]).filter(|[x, y, z]| x != y && y != z && z != x)
    }
}

/// The columns of x, y and z: those that a title names, or else the first three that hold numbers.
fn columns(titles: &[Row], data: &[Row], notes: &mut Vec<String>) -> Read<[usize; 3]> {
    let Some(first) = data.first() else { return Position::Whole.error("no row has the three coordinates of a point") };
    let width = data.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let titles_with_blanks =
        |row: &Row| row.named_columns(width).or_else(|| row.named_columns(usize::MAX).filter(|_| width > 3));
    let holds_numbers =
        |columns: &[usize; 3]| columns.iter().all(|&at| first.cells.get(at).is_some_and(|cell| is_number(cell)));
    if let Some(named) = titles.iter().rev().filter_map(titles_with_blanks).find(holds_numbers) {
        return Ok(named);
    }

    // A first column that only counts the rows is no coordinate.
    let numbers = first.number_columns();
    let count_in = |row: &Row| row.cells.get(numbers[0]).and_then(|cell| cell.parse::<usize>().ok());
    let counts_rows = |from: usize| data.iter().zip(from..).all(|(row, number)| count_in(row) == Some(number));
    let skipped = usize::from(numbers.len() > 3 && (counts_rows(0) || counts_rows(1)));
    let chosen = [0, 1, 2].map(|axis| numbers[skipped + axis]);
    if numbers.len() > 3 {
        let [x, y, z] = chosen.map(|column| column + 1);
        notes.push(format!(
            "took columns {x}, {y} and {z} as the coordinates; a header that names x, y and z picks others"
        ));
    }
    Ok(chosen)
}

/// Whether commas inside the coordinates are decimal points. Where they may separate thousands, nothing is guessed.
fn has_decimal_commas(data: &[Row], columns: [usize; 3], separator: u8) -> Read<bool> {
    let cells =
        || data.iter().flat_map(|row| columns.iter().filter_map(|&column| Some((row.at, row.cells.get(column)?))));
    let mut with_commas = cells().filter(|(_, cell)| cell.contains(',') && is_number(cell)).peekable();
    let Some(&(at, cell)) = with_commas.peek() else { return Ok(false) };

    let may_be_thousands = |cell: &str| {
        let (whole, rest) = cell.trim_start_matches(['-', '+']).split_once(',').unwrap_or_default();
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.split(',').all(|group| group.len() == 3)
    };
    let has_points = cells().any(|(_, cell)| cell.contains('.'));
    if has_points || separator != b';' && with_commas.all(|(_, cell)| may_be_thousands(cell)) {
        let fix = "save the numbers with a decimal point, and no separator of thousands";
        return at.error(format!("the comma in {} may separate thousands or decimals; {fix}", quoted(cell)));
    }
    Ok(true)
}
