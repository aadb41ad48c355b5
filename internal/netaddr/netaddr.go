// Package netaddr parses the addresses that workers and pools listen at.
package netaddr

import (
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
)

// Split parses HOST:PORT, and says whether the host is certain to be this
// machine. It asks no name server, whose answer could change before it is used.
func Split(address string) (host string, port int, loopback bool, err error) {
	host, digits, err := net.SplitHostPort(address)
	number, portErr := strconv.ParseUint(digits, 10, 16)
	if err != nil || portErr != nil {
		return "", 0, false, fmt.Errorf("%q is not an address; write HOST:PORT, as in 127.0.0.1:7400", address)
	}
	if strings.EqualFold(host, "localhost") {
		host = "127.0.0.1"
	}
	ip, ipErr := netip.ParseAddr(host)
	return host, int(number), ipErr == nil && ip.Unmap().IsLoopback(), nil
}
