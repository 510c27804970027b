//! Votes and edge lists as people save them.

use plurality_lab::formats::{NamedVotes, read_edges, read_votes};
use plurality_lab::{Graph, Result};

use crate::support::Folder;

fn votes(content: impl AsRef<[u8]>) -> Result<NamedVotes> {
    let folder = Folder::new();
    read_votes(folder.write("votes.csv", content)).map(|loaded| loaded.value)
}

fn edges(content: &str) -> Result<Graph> {
    let folder = Folder::new();
    read_edges(folder.write("graph.txt", content)).map(|loaded| loaded.value)
}

#[test]
fn every_layout_of_counts_gives_the_same_votes() {
    for text in [
        "red,1200\nblue,35",
        "colour,count\nred,1200\nblue,35\n",
        "COUNT;Color\r\n1200;red\r\n35;blue\r\n",
        "1200\tred\r35\tblue\r",
        "Poll of 2026\n\nCandidate , Number of votes\n red , 1200 \n,\n\n blue , 35\n",
        "Results, final\nParty;Votes\nred;1.200\nblue;35,0\nTotal;1.235\n",
        "Our poll,\nred,\"1,200\"\nblue,35",
        "Votes\nname,n\nred,1 200\nblue,3.5E+01",
        "sep=;\nFarbe;Anzahl\nred;1'200\nblue;35",
        ",colour,count\n0,red,1200.0\n1,blue,35.0",
        "# counted twice\nid,colour,count,note\n7,red,1_200,x\n8,blue,35,",
        ",red,1200,,\n,blue,35,,",
        "red,blue\n1200,35",
        "red,blue,total\n1200,35,1235",
        "colour,count\nred,1200\nblue,35\nAll,1235",
        "fruit,count\nred,1200\nblue,35",
    ] {
        assert_eq!(votes(text), "red=1200,blue=35".parse(), "{text:?}");
    }
    assert_eq!(votes("count\n1200\n35"), "1200,35".parse());
    assert_eq!(votes("colour,count\n0,4\n1,3"), "0=4,1=3".parse());
}

#[test]
fn every_layout_of_ballots_gives_the_same_votes() {
    for text in [
        "red\nblue\nred",
        "Vote\nred\n\nblue\nred\n",
        "Class poll\nFavourite colour\nred;\nblue;\nred;",
        "voter id,vote\n1,red\n2,blue\n3,red",
        "name,vote\nx,red\ny,blue\nz,red",
        "name,choice\nx,red\ny,blue\nz,red",
    ] {
        assert_eq!(votes(text), "red=2,blue=1".parse(), "{text:?}");
    }
    assert_eq!(votes("n\ny\ny"), "n=1,y=2".parse());
    assert_eq!(votes("Green Party\nOption 2\nOption 2"), "Green Party=1,Option 2=2".parse());
    assert_eq!(votes("colour\n1\n2\n1"), "1=2,2=1".parse());
}

#[test]
fn every_encoding_gives_the_same_votes() {
    let text = "colour,count\r\ncafé,4\r\nthé,3\r\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{text}");
    let windows_1252 = text.chars().map(|c| c as u8).collect();
    for bytes in [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        windows_1252,
    ] {
        assert_eq!(votes(bytes), "café=4,thé=3".parse());
    }
    assert!(votes(b"th\xc3\xa9\nth\xe9").unwrap_err().to_string().contains("line 2 is not"));
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_its_cause() {
    for (text, cause) in [
        ("red,4\nblue,-3", "negative"),
        ("red,4\nblue,2.5", "fractional"),
        ("red,1.200\nblue,3", "ambiguous"),
        ("red;1,200\nblue;3", "ambiguous"),
        ("red,1,200\nblue,3\ngreen,4", "more cells"),
        ("red,4\nblue,\ngreen,2", "no count"),
        ("red,4\nblue,3\ngreen", "no count"),
        ("red,\nblue,3\ngreen,2", "neither a known header"),
        ("red,many\nblue,3\ngreen,2", "neither a known header"),
        ("red,4\nblue,3\nred,2", "two counts"),
        ("red,4\nblue,3\ncolour,count\ngreen,1", "header"),
        ("red\nRed\nblue", "ambiguous"),
        ("green\nvote\nred\nred", "above the header"),
        ("0,4\n1,3", "ambiguous"),
        ("name,fruit\nx,fig\ny,plum", "ambiguous"),
        ("candidate,2024\nA,40\nB,35", "ambiguous"),
        ("year,red,blue\n2024,40,35", "ambiguous"),
        ("thé\nthe\u{301}\nred", "ambiguous"),
        ("red\nred.\nblue", "ambiguous"),
        ("4\n3\n2", "ambiguous"),
        ("red 4\nblue 3", "ambiguous"),
        ("My poll\nred\nblue\nred", "ambiguous"),
        ("red,4\nblue,3\nTotal,8", "looks like a total"),
        ("red,4\n\"blue,3\ngreen,2\nblack,1", "votes.csv:2"),
        ("colour,count", "votes.csv"),
    ] {
        let result = votes(text).map_err(|error| error.to_string());
        assert!(result.as_ref().is_err_and(|error| error.contains(cause)), "{text:?}: {result:?}");
    }
}

#[test]
fn every_edge_list_gives_the_same_graph() {
    for text in [
        "0 1\n1 2\n1 3",
        "0 1 {}\n1 2 {'weight': 3, 'color': 'a b'}\n1 3 {}",
        "# Directed graph\n# FromNodeId\tToNodeId\n30\t20\n20\t30\n10\t20\n20\t40\n40\t40",
        "Source,Target,Weight\r\na,b,1.5\r\nb,c,2\r\n\r\nb,d,1",
        "My network\n0;1\n1;2\n3;1",
        "source,target\nstart,end\nend,a\nend,b",
        "from,to,kind\n0,1,road\n1,2,\n1,3,rail",
        "(0, 0) (0, 1) {}\n(0, 1) (0, 2) {}\n(0, 1) (1, 1) {}",
        "\"New York\",Oslo\nOslo,Rome # by air\nOslo,\"Le Mans\"",
    ] {
        assert_eq!(edges(text), Ok(Graph::Edges([[0, 1], [1, 2], [1, 3]].into())), "{text:?}");
    }
}

#[test]
fn a_bad_edge_list_is_refused_with_its_cause() {
    for (text, cause) in [
        ("a b\nc d", "no path leads from node `a` to node `c`"),
        ("0 1\n2\n1 2", "graph.txt:2"),
        ("0 1 2 3\n1 2", "each edge on its own line"),
        ("# nothing", "no edge"),
        ("a b\nstart end\nstart a\nend a\nend b", "ambiguous"),
        ("start end\nend a\na start", "ambiguous"),
        ("0 1\nsource target\n1 2\n2 0", "ambiguous"),
    ] {
        assert!(edges(text).unwrap_err().to_string().contains(cause), "{text:?}");
    }
}
