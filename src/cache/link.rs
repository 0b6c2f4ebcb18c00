//! A connection to a Redis server that is not trusted with our time or memory.
//!
//! The `redis` crate spells the commands and parses the replies. Its own connection would take a
//! reply of any length, and wait anew for every byte of it, so the socket is held here.

use super::address::SharedAddress;
use redis::{ConnectionAddr, ConnectionInfo, Parser, Pipeline, RedisError, Value};
use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

/// The longest wait. Waiting uses it up, so that many slow replies are no better than one.
const PATIENCE: Duration = Duration::from_secs(2);

/// The patience that each exchange gives back: a server that answers within this is never dropped.
const FAIR_WAIT: Duration = Duration::from_millis(25);

/// What went wrong. None of these quotes the server, which may repeat the password.
#[derive(Debug, thiserror::Error)]
pub enum LinkFault {
    #[error(
        "the address is not redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE], \
         with any of / ? # in the password percent-encoded"
    )]
    Address,
    #[error("{0}")]
    Io(io::Error),
    #[error("it is too slow")]
    Slow,
    #[error("it refuses the password, or needs one")]
    Password,
    #[error("it is full")]
    Full,
    #[error("it is read-only for this user")]
    ReadOnly,
    #[error("it refuses a command")]
    Refusal,
    #[error("its reply is cut short, too long, or not that of a Redis server")]
    Reply,
}

impl From<io::Error> for LinkFault {
    fn from(error: io::Error) -> LinkFault {
        match error.kind() {
            ErrorKind::TimedOut | ErrorKind::WouldBlock => LinkFault::Slow,
            _ => LinkFault::Io(error),
        }
    }
}

impl From<RedisError> for LinkFault {
    fn from(error: RedisError) -> LinkFault {
        match error.code() {
            Some("WRONGPASS" | "NOAUTH") => LinkFault::Password,
            Some("OOM") => LinkFault::Full,
            Some("READONLY" | "NOPERM") => LinkFault::ReadOnly,
            Some(_) => LinkFault::Refusal,
            None if error.is_timeout() => LinkFault::Slow,
            None => LinkFault::Reply,
        }
    }
}

/// A socket that fails at its deadline, however the bytes trickle.
struct Socket {
    stream: TcpStream,
    deadline: Instant,
}

fn time_until(deadline: Instant) -> io::Result<Duration> {
    let left: Duration = deadline.saturating_duration_since(Instant::now());
    if left.is_zero() { Err(ErrorKind::TimedOut.into()) } else { Ok(left) }
}

impl Read for Socket {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.set_read_timeout(Some(time_until(self.deadline)?))?;
        self.stream.read(buffer)
    }
}

impl Write for Socket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream.set_write_timeout(Some(time_until(self.deadline)?))?;
        self.stream.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct Link {
    socket: Socket,
    parser: Parser,
    patience: Duration,
}

impl Link {
    /// Connects and logs in.
    pub fn open(address: &SharedAddress) -> Result<Link, LinkFault> {
        let info: ConnectionInfo = address.parse().ok_or(LinkFault::Address)?;
        let ConnectionAddr::Tcp(host, port) = info.addr() else { return Err(LinkFault::Address) };
        let deadline: Instant = Instant::now() + PATIENCE;
        let stream: TcpStream = connect(&resolve(host, *port)?, deadline)?;
        stream.set_nodelay(true)?;
        let patience: Duration = time_until(deadline)?;
        let mut link =
            Link { socket: Socket { stream, deadline }, parser: Parser::new(), patience };
        let (settings, mut greeting) = (info.redis_settings(), Pipeline::new());
        if let Some(password) = settings.password() {
            greeting.cmd("AUTH").arg(settings.username()).arg(password);
        }
        if settings.db() != 0 {
            greeting.cmd("SELECT").arg(settings.db());
        }
        link.send(&greeting)?;
        link.receive(greeting.len(), 0)?
            .into_iter()
            .try_for_each(|it| it.extract_error().map(drop))?;
        Ok(link)
    }

    pub fn send(&mut self, commands: &Pipeline) -> Result<(), LinkFault> {
        let bytes: Vec<u8> = commands.get_packed_pipeline();
        self.patiently(|link| Ok(link.socket.write_all(&bytes)?))
    }

    /// The next `count` replies, which may hold `payload` bytes of values in all.
    pub fn receive(&mut self, count: usize, payload: usize) -> Result<Vec<Value>, LinkFault> {
        /// Enough for a status or an error.
        const LINE_BYTES: usize = 512;
        self.patience = PATIENCE.min(self.patience + FAIR_WAIT);
        self.patiently(|Link { socket, parser, .. }| {
            let mut limited = socket.take((count * LINE_BYTES + payload) as u64);
            (0..count).map(|_| Ok(parser.parse_value(&mut limited)?)).collect()
        })
    }

    fn patiently<T>(&mut self, wait: impl FnOnce(&mut Link) -> T) -> T {
        self.socket.deadline = Instant::now() + self.patience;
        let result: T = wait(self);
        self.patience = time_until(self.socket.deadline).unwrap_or_default();
        result
    }
}

/// The system's resolver takes no time limit, so it gets a thread that can be left behind.
fn resolve(host: &str, port: u16) -> io::Result<Vec<SocketAddr>> {
    if let Ok(number) = host.parse() {
        return Ok(vec![SocketAddr::new(number, port)]);
    }
    let (name, (sender, receiver)) = ((host.to_owned(), port), mpsc::channel());
    thread::Builder::new().spawn(move || sender.send(name.to_socket_addrs()).is_ok())?;
    Ok(receiver.recv_timeout(PATIENCE).map_err(|_| ErrorKind::TimedOut)??.collect())
}

fn connect(addresses: &[SocketAddr], deadline: Instant) -> io::Result<TcpStream> {
    let mut fault: io::Error = ErrorKind::NotFound.into();
    for address in addresses {
        match TcpStream::connect_timeout(address, time_until(deadline)?) {
            Ok(stream) => return Ok(stream),
            Err(error) => fault = error,
        }
    }
    Err(fault)
}
