/** The acronyms of gobuffalo/flect, the library with which the generator splits names. */
const ACRONYMS: ReadonlySet<string> = new Set(
  `ACK ACL ADSL AES ANSI API ARP ATM BGP BSS CCITT CHAP CIDR CIR CLI CMOS CPE CPU CRC CRT CSMA DCE DEC DES DHCP DMI DNS
  DRAM DSL DSLAM DTE EHA EIA EIGRP EOF ESS FCC FCS FDDI FTP GBIC GEPOF HDLC HTML HTTP HTTPS IANA ICMP ID IDF IDS IEEE
  IETF IMAP IP IPS ISDN ISP JSON JWT LACP LAN LAPB LAPF LLC MAC MC MDF MIB MPLS MTU NAC NAT NBMA NIC NRZ NRZI NVRAM OK
  OSI OSPF OUI PAP PAT PC PCM PDU PIM POP3 POTS PPP PPTP PTT PVST RAM RARP RCP RFC RIP RLL ROM RSTP RTP SDLC SFD SFP
  SLARP SLIP SMTP SNA SNAP SNMP SOF SQL SRAM SSH SSID STP SYN TDM TFTP TIA TOFU UDP URI URL USB UTF8 UTP UUID VC VLAN
  VLSM VPN W3C WAN WEP WPA WWW`.split(/\s+/),
);
const LONGEST_ACRONYM = 5;
const UPPER_CASE = /\p{Lu}/u;
const LETTER_OR_DIGIT = /[\p{L}\p{Nd}]/u;

/** A name as it travels: its words in lower case, joined. `HTTPError` gives `http-error`, and `IDLE` gives `id-le`. */
export function joinWords(name: string, separator: '-' | '_'): string {
  if (ACRONYMS.has(name.toUpperCase())) return name.toLowerCase();
  const words: string[] = [];
  let word = '';
  let previous = '';
  for (const character of name) {
    const isKept = LETTER_OR_DIGIT.test(character);
    const followsAcronym = word.length <= LONGEST_ACRONYM && ACRONYMS.has(word.toUpperCase());
    if (!isKept || (UPPER_CASE.test(character) && (!UPPER_CASE.test(previous) || followsAcronym))) {
      words.push(word);
      word = '';
    }
    if (isKept) word += character;
    previous = character;
  }
  return [...words, word].filter(Boolean).join(separator).toLowerCase();
}
