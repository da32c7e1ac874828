//! The address that a server listens on.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};

/// On Linux, `[::]` takes connections of both families. On a machine without IPv6 it stands for `0.0.0.0`.
pub fn usable(address: SocketAddr) -> SocketAddr {
    let lacks_ipv6 = || UdpSocket::bind((Ipv6Addr::UNSPECIFIED, 0)).is_err();
    if address.ip() == Ipv6Addr::UNSPECIFIED && lacks_ipv6() {
        (Ipv4Addr::UNSPECIFIED, address.port()).into()
    } else {
        address
    }
}
