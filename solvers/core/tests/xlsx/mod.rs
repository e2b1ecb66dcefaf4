//! Small workbooks for tests.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// A workbook of these sheets, each a name and its XML.
pub(crate) fn from_sheets(sheets: impl Iterator<Item = (String, String)>) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut listed = String::new();
    let mut links = String::new();
    for (number, (name, xml)) in sheets.enumerate() {
        let target = format!("worksheets/{number}.xml");
        add_part(&mut archive, &format!("xl/{target}"), &xml);
        listed += &format!(r#"<sheet name="{name}" r:id="r{number}"/>"#);
        links += &relationship(&format!("r{number}"), "worksheet", &target);
    }
    let book = format!("<workbook><sheets>{listed}</sheets></workbook>");
    add_part(&mut archive, "xl/workbook.xml", &book);
    let links = format!("<Relationships>{links}</Relationships>");
    add_part(&mut archive, "xl/_rels/workbook.xml.rels", &links);
    let root = relationship("w", "officeDocument", "xl/workbook.xml");
    let root = format!("<Relationships>{root}</Relationships>");
    add_part(&mut archive, "_rels/.rels", &root);
    archive.finish().unwrap().into_inner()
}

fn relationship(id: &str, kind: &str, target: &str) -> String {
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    format!(r#"<Relationship Id="{id}" Type="{kinds}/{kind}" Target="{target}"/>"#)
}

fn add_part(archive: &mut ZipWriter<Cursor<Vec<u8>>>, name: &str, xml: &str) {
    let quickly = SimpleFileOptions::default().compression_level(Some(1));
    archive.start_file(name, quickly).unwrap();
    archive.write_all(xml.as_bytes()).unwrap();
}
