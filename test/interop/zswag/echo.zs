package echo;

enum uint8 Mode { SLOW = 1, FAST = 30 };

struct Point { int32 x; int32 y; };
struct Probe { int64 count; string text; Mode mode; bool armed; float64 ratio; Point at; uint16 ids[]; };

/** Each method returns the request as the server understood it. */
service Echo
{
    Probe body(Probe);
    Probe blob(Probe);
    Probe fields(Probe);
    Probe coded(Probe);
    Probe guarded(Probe);
};
