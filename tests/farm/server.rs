//! The shared cache, on a real Redis server and on ones that misbehave. All are on loopback.

use super::*;
use redis::Commands;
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
fn a_wrong_or_missing_password_costs_one_warning() {
    let folder = Folder::new();
    let server = Server::start(&folder);
    assert_costs_one_warning(&folder, &url("close-sesame", server.port), "refuses the password");
    assert_costs_one_warning(&folder, &format!("redis://127.0.0.1:{}", server.port), "password");
    assert_eq!(server.names(), [""; 0]);
}

#[test]
fn a_full_server_costs_one_warning() {
    let folder = Folder::new();
    let server = Server::start(&folder);
    server.ask(&["CONFIG", "SET", "maxmemory", "1"]);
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
