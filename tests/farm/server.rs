//! The shared cache, on a real Redis server and on ones that misbehave. All are on loopback.

use super::*;
use redis::Commands;
use siphasher::sip128::SipHasher13;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Stdio};
use std::thread;
use std::time::Duration;

const PASSWORD: &str = "open-sesame";

fn listen() -> (TcpListener, u16) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    (listener, port)
}

fn url(password: &str, port: u16) -> String {
    format!("redis://:{password}@127.0.0.1:{port}/3")
}

struct Server {
    process: Child,
    port: u16,
}

impl Server {
    /// Another process may take the port first, and then the server ends at once.
    fn start(folder: &Folder) -> Server {
        let attempt = |_| {
            let (_, port) = listen();
            let mut command = folder.command("redis-server");
            command.args(["--bind", "127.0.0.1", "--port", &port.to_string(), "--save", ""]);
            command.args(["--requirepass", PASSWORD]).stdout(Stdio::piped());
            let process = command.spawn().expect("these tests need redis-server");
            let mut server = Server { process, port };
            let mut log = BufReader::new(server.process.stdout.as_mut().unwrap()).lines();
            log.any(|line| line.unwrap().contains("Ready to accept")).then_some(server)
        };
        (0..5).find_map(attempt).expect("redis-server starts")
    }

    fn url(&self) -> String {
        url(PASSWORD, self.port)
    }

    fn connect(&self) -> redis::Connection {
        redis::Client::open(self.url()).unwrap().get_connection().unwrap()
    }

    fn ask(&self, words: &[&str]) -> String {
        redis::cmd(words[0]).arg(&words[1..]).query(&mut self.connect()).unwrap()
    }

    fn names(&self) -> Vec<String> {
        self.connect().keys("*").unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn run(folder: &Folder, cache: &str, url: &str) -> Printed {
    let mut command = folder.optimize(cache);
    let printed = Printed::by(command.env("SIMBA_SHARED_CACHE", url).env("RUST_LOG", "trace"));
    assert!(!printed.error.contains("sesame"), "{printed:?}");
    printed
}

#[track_caller]
fn assert_costs_one_warning(folder: &Folder, url: &str, cause: &str) -> Printed {
    let printed = run(folder, "off", url);
    assert_eq!(printed.out, folder.reference());
    assert_eq!(printed.warnings().len(), 1, "{printed:?}");
    assert_has(printed.warnings()[0], cause);
    printed
}

#[test]
fn a_second_machine_searches_nothing_and_writes_the_same() {
    let folder = Folder::new();
    let server = Server::start(&folder);
    let [first, second] = ["first", "second"].map(|cache| run(&folder, cache, &server.url()));
    assert!(!first.searched_nothing() && second.searched_nothing(), "{second:?}");
    assert_eq!([&first.out, &second.out], [&folder.reference(); 2]);
    assert_eq!([first.warnings(), second.warnings()], [[""; 0]; 2]);
    for name in server.names() {
        assert!(name.starts_with("simba:1:"));
        assert!(server.connect().ttl::<_, i64>(name).unwrap() > 0);
    }
    let shown =
        Printed::by(folder.command(SIMBA_OPT).arg("--show-cache").env("SIMBA_CACHE", "first"));
    assert_has(&shown.out, " 2 whole functions");
    assert_has(&shown.out, " 0 unreadable");
    // What was proved has entered the second machine's own cache.
    assert!(Printed::by(&mut folder.optimize("second")).searched_nothing());
}

#[test]
fn a_module_costs_a_few_lookups() {
    let folder = Folder::new();
    let function =
        |n| format!("define i32 @f{n}(i32 %x) {{\n%r = xor i32 %x, {n}\nret i32 %r\n}}\n");
    fs::write(folder.path("in.ll"), (1..400).map(function).collect::<String>()).unwrap();
    let server = Server::start(&folder);
    run(&folder, "off", &server.url());
    let commands = server.ask(&["INFO", "commandstats"]);
    let calls = commands.split_once("cmdstat_mget:calls=").unwrap().1.split(',').next().unwrap();
    assert!(calls.parse::<u32>().unwrap() <= 4, "{commands}");
}

fn compares_hash_with(constant: u32) -> String {
    format!(
        "define i1 @f(i32 %x) {{
          %high = lshr i32 %x, 15
          %mixed = xor i32 %high, %x
          %product = mul i32 %mixed, %x
          %even = mul i32 %product, 1103515246
          %r = icmp eq i32 %even, {constant}
          ret i1 %r
        }}"
    )
}

/// An entry with a right checksum, as anyone who may write to the server can make it.
fn forge(name: &str, json: &str) -> Vec<u8> {
    let key = u128::from_str_radix(name.rsplit(':').next().unwrap(), 16).unwrap();
    let checksum = SipHasher13::new_with_key(&key.to_le_bytes()).hash(json.as_bytes()).h1;
    [&checksum.to_le_bytes(), json.as_bytes()].concat()
}

/// The entries that rightly fold one comparison to false are made out to be those of another, which
/// holds for inputs too rare for any sample. So only a proof can tell.
#[test]
fn forged_entries_cause_no_wrong_rewrite() {
    let folder = Folder::new();
    let server = Server::start(&folder);
    let mut connection = server.connect();
    let x = 0x2545_f491_u32;
    let possible = ((x >> 15) ^ x).wrapping_mul(x).wrapping_mul(1_103_515_246);
    let impossible = possible + 1;
    fs::write(folder.path("in.ll"), compares_hash_with(impossible)).unwrap();
    assert_has(&run(&folder, "off", &server.url()).out, "ret i1 false");
    let lie = |name: &String| {
        let bytes: Vec<u8> = connection.get(name).unwrap();
        let json = std::str::from_utf8(&bytes[8..]).unwrap();
        assert_eq!(forge(name, json), bytes);
        json.replace(&impossible.to_string(), &possible.to_string())
    };
    let lies: Vec<String> = server.names().iter().map(lie).collect();

    server.ask(&["FLUSHDB"]);
    fs::write(folder.path("in.ll"), compares_hash_with(possible)).unwrap();
    let truth = run(&folder, "off", &server.url()).out;
    assert_has(&truth, "ret i1 %r");
    let names = server.names();
    for (number, lie) in lies.iter().enumerate() {
        for name in &names {
            connection.set::<_, _, ()>(name, forge(name, lie)).unwrap();
        }
        let cache = format!("cache{number}");
        assert_eq!(run(&folder, &cache, &server.url()).out, truth);
        assert_eq!(Printed::by(&mut folder.optimize(&cache)).out, truth);
    }
}

/// The call is shorter with `%x` for its constant. With `%y` it is shorter too, but wrong.
const WITH_A_MOVE: &str = r#"
target triple = "x86_64-unknown-linux-gnu"
declare void @use(i32)
define void @f(i32 %x, i32 %y) minsize optsize {
  %is = icmp eq i32 %x, 305419896
  br i1 %is, label %then, label %done
then:
  call void @use(i32 305419896)
  br label %done
done:
  ret void
}"#;

/// What a machine with this `cache` writes for [`WITH_A_MOVE`], and how often it climbs.
fn climb(folder: &Folder, cache: &str, server: &Server) -> (String, u64) {
    fs::write(folder.path("in.ll"), WITH_A_MOVE).unwrap();
    let mut command = folder.optimize(cache);
    command.env("SIMBA_SHARED_CACHE", server.url()).env("SIMBA_OPTIONS", "stats=stats.jsonl");
    let printed = Printed::by(&mut command);
    let lines = fs::read_to_string(folder.path("stats.jsonl")).unwrap();
    let last: serde_json::Value = serde_json::from_str(lines.lines().last().unwrap()).unwrap();
    (printed.out, last["counts"]["climbs"].as_u64().unwrap())
}

#[test]
fn a_second_machine_takes_the_moves_and_does_not_climb() {
    let folder = Folder::new();
    let server = Server::start(&folder);
    let (first, climbs) = climb(&folder, "first", &server);
    assert_has(&first, "call void @use(i32 %x)");
    assert!(climbs > 0);
    assert_eq!(first, folder.reference());
    assert_eq!(climb(&folder, "second", &server), (first, 0));
}

#[test]
fn a_forged_move_is_refused() {
    let folder = Folder::new();
    let server = Server::start(&folder);
    let mut connection = server.connect();
    let (truth, _) = climb(&folder, "off", &server);
    assert_has(&truth, "call void @use(i32 %x)");
    // The parameters are numbered after the five instructions.
    let [x, y] = [5, 6].map(|number| format!(r#""value":{{"Old":{{"Local":{number}}}}}"#));
    let mut forged = 0;
    for name in server.names() {
        let bytes: Vec<u8> = connection.get(&name).unwrap();
        let json = std::str::from_utf8(&bytes[8..]).unwrap();
        assert_eq!(forge(&name, json), bytes);
        forged += usize::from(json.contains(&x));
        connection.set::<_, _, ()>(&name, forge(&name, &json.replace(&x, &y))).unwrap();
    }
    assert_eq!(forged, 1);
    assert_eq!(climb(&folder, "second", &server), (truth.clone(), 1));
    // The lie has not entered the machine's own cache.
    assert_eq!(Printed::by(&mut folder.optimize("second")).out, truth);
}

#[test]
fn a_wrong_or_missing_password_costs_one_warning() {
    let folder = Folder::new();
    let server = Server::start(&folder);
    assert_costs_one_warning(&folder, &url("close-sesame", server.port), "refuses the password");
    assert_costs_one_warning(&folder, &format!("redis://127.0.0.1:{}", server.port), "password");
    assert_eq!(server.names(), [""; 0]);
}

#[test]
fn a_full_server_costs_one_warning_and_is_still_read() {
    let folder = Folder::new();
    let server = Server::start(&folder);
    run(&folder, "off", &server.url());
    server.ask(&["CONFIG", "SET", "maxmemory", "1"]);
    assert!(run(&folder, "off", &server.url()).searched_nothing());
    fs::write(folder.path("in.ll"), SOURCE.replace("77", "78")).unwrap();
    assert_costs_one_warning(&folder, &server.url(), "it is full");
}

#[test]
fn a_server_that_is_down_or_a_bad_address_costs_one_warning() {
    let folder = Folder::new();
    // The port of a connection's own end is taken, and nobody listens on it.
    let (_listener, port) = listen();
    let end = TcpStream::connect(("127.0.0.1", port)).unwrap();
    let port = end.local_addr().unwrap().port();
    assert_costs_one_warning(&folder, &url(PASSWORD, port), &format!("127.0.0.1:{port}: Conn"));
    let addresses = [PASSWORD.into(), url("open/sesame", port), url(PASSWORD, port) + "x"];
    for address in addresses {
        assert_costs_one_warning(&folder, &address, "the address is not redis://");
    }
}

/// Accepts the login, sends `start`, and then `more` for as long as the client listens.
fn misbehave(start: &'static str, more: Vec<u8>, pause: Duration) -> String {
    let (listener, port) = listen();
    thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        assert!(stream.read(&mut [0; 256]).unwrap() > 0);
        stream.write_all(start.as_bytes()).unwrap();
        while !more.is_empty() && stream.write_all(&more).is_ok() {
            thread::sleep(pause);
        }
        let _ = stream.read_to_end(&mut Vec::new());
    });
    url(PASSWORD, port)
}

#[test]
fn a_silent_or_trickling_server_is_given_up() {
    let folder = Folder::new();
    let silent = misbehave("", Vec::new(), Duration::ZERO);
    assert_costs_one_warning(&folder, &silent, "too slow");
    let start = "+OK\r\n+OK\r\n*1\r\n$999999\r\n";
    let trickling = misbehave(start, b"x".into(), Duration::from_millis(50));
    assert_costs_one_warning(&folder, &trickling, "too slow");
}

#[test]
fn endless_or_senseless_replies_are_given_up() {
    let folder = Folder::new();
    let replies = [
        ("+OK\r\n+OK\r\n*1\r\n$9000000000000000000\r\n", "x"),
        ("+OK\r\n+OK\r\n*9000000000000000000\r\n", "$-1\r\n"),
        ("+OK\r\n+OK\r\n", "*1\r\n"),
        ("+OK\r\n+OK\r\n*0\r\n", ""),
        ("HTTP/1.1 400 Bad Request\r\n\r\n", ""),
        ("-ERR unknown command 'AUTH', with args: 'open-sesame'\r\n+OK\r\n", ""),
    ];
    for (start, more) in replies {
        let url = misbehave(start, more.repeat(1 << 16).into(), Duration::ZERO);
        assert_costs_one_warning(&folder, &url, "shared cache 127.0.0.1");
    }
}

#[test]
fn options_do_not_show_the_password() {
    let shown = format!("{:?}", simba_opt::Options::default().with_shared_cache(&url(PASSWORD, 1)));
    assert!(shown.contains("127.0.0.1:1") && !shown.contains("sesame"), "{shown}");
}
