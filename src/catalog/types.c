/*
 * types.c
 *		The SQL types that dctsel supports, and the key of each value.
 */
#include "catalog/types.h"

#include <sys/socket.h>

#include "access/detoast.h"
#include "catalog/pg_type.h"
#include "common/int.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/inet.h"
#include "utils/lsyscache.h"
#include "utils/timestamp.h"
#include "utils/uuid.h"

#include "spectrum/space/bits.h"

/* A 128-bit value's key is its leading bits, which keep the order, and a hash of it all. */
#define UUID_HASH_BITS 26
#define IPV6_HASH_BITS 18
#define IPV6_KEYS (INT64_C(1) << 62)

/* An IPv4 key is the network, the mask's length and the leading host bits, as inet sorts. */
#define IPV4_HOST_BITS 23
#define IPV4_NETWORK_SHIFT (IPV4_HOST_BITS + 6)

/* Longer text is known by its start and its length, so that a write never reads all of it. */
#define HASHED_TEXT_BYTES 1024

static Scale
builtin_scale(Oid type)
{
	switch (type)
	{
		case INT2OID:
		case INT4OID:
		case INT8OID:
			return SCALE_INTEGER;
		case FLOAT4OID:
		case FLOAT8OID:
		case NUMERICOID:
			return SCALE_REAL;
		case DATEOID:
			return SCALE_DATE;
		case TIMESTAMPOID:
			return SCALE_TIMESTAMP;
		case TIMESTAMPTZOID:
			return SCALE_TIMESTAMPTZ;
		case TIMEOID:
			return SCALE_TIME;
		case INTERVALOID:
			return SCALE_INTERVAL;
		case INETOID:
		case CIDROID:
			return SCALE_INET;
		case UUIDOID:
			return SCALE_UUID;
		case BOOLOID:
			return SCALE_BOOLEAN;
		case TEXTOID:
		case VARCHAROID:
		case BPCHAROID:
			return SCALE_TEXT;
		default:
			return SCALE_NONE;
	}
}

KeyType
key_type(Oid type)
{
	if (builtin_scale(type) == SCALE_NONE)
	{
		type = getBaseType(type);
		if (type_is_enum(type))
			return (KeyType){type, SCALE_ENUM};
	}
	return (KeyType){type, builtin_scale(type)};
}

/*
 * The server converts through text, which would dominate a write.  Most numerics are in the short
 * on-disk form with few digits, and then one exact multiplication or division rounds the same way.
 */
static pg_noinline double
numeric_to_double(Datum value)
{
	static const double powers[] = {1, 1e4, 1e8, 1e12, 1e16, 1e20};
	struct varlena *packed = PG_DETOAST_DATUM_PACKED(value);
	size_t size = VARSIZE_ANY_EXHDR(packed);
	uint16 words[5] = {0}; /* the header, and digits to the base 10000 */
	int ndigits = (int) (size / 2) - 1;
	int exponent;
	int64 digits = 0;
	double magnitude;

	memcpy(words, VARDATA_ANY(packed), Min(size, sizeof words));
	exponent = (words[0] & 0x3F) - (words[0] & 0x40) - (ndigits - 1);
	for (int i = 1; i <= Min(ndigits, 4); i++)
		digits = digits * 10000 + words[i];
	if ((words[0] & 0xC000) != 0x8000 || ndigits > 4 || digits >= INT64_C(1) << 53 ||
		abs(exponent) >= (int) lengthof(powers))
		return DatumGetFloat8(DirectFunctionCall1(numeric_float8_no_overflow, value));
	magnitude =
		exponent < 0 ? (double) digits / powers[-exponent] : (double) digits * powers[exponent];
	return (words[0] & 0x2000) ? -magnitude : magnitude;
}

/* A month is 30 days, as in comparisons. */
static Key
interval_key(const Interval *interval)
{
	int64 days = (int64) interval->month * DAYS_PER_MONTH + interval->day;
	int64 total;

	if (pg_mul_s64_overflow(days, USECS_PER_DAY, &total) ||
		pg_add_s64_overflow(total, interval->time, &total))
		return days > 0 ? KEY_POS_INF : KEY_NEG_INF;
	return key_from_integer(total);
}

static uint64
leading_bytes(const uint8 *bytes, int count)
{
	uint64 value = 0;

	for (int i = 0; i < count; i++)
		value = value << 8 | bytes[i];
	return value;
}

/* 62 bits. */
static Key
wide_key(uint64 leading, const uint8 *bytes, int hash_bits)
{
	uint64 mask = (UINT64_C(1) << hash_bits) - 1;

	return (Key) (((leading >> 2) & ~mask) | (hash_bytes_portably(bytes, 16) & mask));
}

/* The leading 64 bits of the network part. */
static uint64
network_bits(inet *address)
{
	uint64 bits = ip_family(address) == PGSQL_AF_INET ? leading_bytes(ip_addr(address), 4) << 32
													  : leading_bytes(ip_addr(address), 8);

	return ip_bits(address) >= 64 ? bits : bits & ~(UINT64_MAX >> ip_bits(address));
}

static Key
inet_key(inet *address)
{
	uint64 network = network_bits(address);
	uint64 host;

	if (ip_family(address) != PGSQL_AF_INET)
		return key_from_integer(IPV6_KEYS | wide_key(network, ip_addr(address), IPV6_HASH_BITS));
	host = leading_bytes(ip_addr(address), 4) - (network >> 32);
	return (Key) ((network >> 32 << IPV4_NETWORK_SHIFT) |
				  ((uint64) ip_bits(address) << IPV4_HOST_BITS) |
				  (host >> Max(32 - ip_bits(address) - IPV4_HOST_BITS, 0)));
}

/* The keys of the addresses within a network.  Empty if the keys are too coarse to tell. */
KeyRange
subnet_keys(Datum network, bool strict)
{
	inet *address = DatumGetInetPP(network);
	uint64 first = network_bits(address);
	uint64 last = first | (UINT64_MAX >> Min(ip_bits(address), 63));

	if (ip_family(address) == PGSQL_AF_INET)
		return (KeyRange){(Key) ((first >> 32 << IPV4_NETWORK_SHIFT) |
								 ((uint64) (ip_bits(address) + strict) << IPV4_HOST_BITS)),
						  (Key) (((last >> 32) + 1) << IPV4_NETWORK_SHIFT) - 1};
	if (ip_bits(address) > 62 - IPV6_HASH_BITS)
		return (KeyRange){1, 0};
	return (KeyRange){IPV6_KEYS | (Key) (first >> 2),
					  key_from_integer(IPV6_KEYS | (Key) (last >> 2))};
}

static Key
text_key(Datum value, bool padded)
{
	size_t size = toast_raw_datum_size(value) - VARHDRSZ;
	bool is_long = size > HASHED_TEXT_BYTES;
	text *start = is_long ? DatumGetTextPSlice(value, 0, HASHED_TEXT_BYTES) : DatumGetTextPP(value);
	int length = (int) VARSIZE_ANY_EXHDR(start);
	uint64 hash;

	if (padded)
		length = bpchartruelen(VARDATA_ANY(start), length);
	hash = hash_bytes_portably((const uint8 *) VARDATA_ANY(start), length);
	if (PointerGetDatum(start) != value)
		pfree(start);
	return (Key) ((is_long && !padded ? mix_bits(hash + size) : hash) >> 33);
}

/* For a value that is not NULL.  May leave a detoasted copy in the current memory context. */
Key
key_from_datum(KeyType type, Datum value)
{
	switch (type.base)
	{
		case INT2OID:
			return DatumGetInt16(value);
		case INT4OID:
			return DatumGetInt32(value);
		case INT8OID:
		case TIMEOID:
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
			return key_from_integer(DatumGetInt64(value));
		case FLOAT4OID:
			return key_from_real(DatumGetFloat4(value));
		case FLOAT8OID:
			return key_from_real(DatumGetFloat8(value));
		case NUMERICOID:
			return key_from_real(numeric_to_double(value));
		case DATEOID:
			if (DATE_NOT_FINITE(DatumGetDateADT(value)))
				return DATE_IS_NOBEGIN(DatumGetDateADT(value)) ? KEY_NEG_INF : KEY_POS_INF;
			return DatumGetDateADT(value);
		case INTERVALOID:
			return interval_key(DatumGetIntervalP(value));
		case INETOID:
		case CIDROID:
			return inet_key(DatumGetInetPP(value));
		case UUIDOID:
			return wide_key(leading_bytes(DatumGetUUIDP(value)->data, 8),
							DatumGetUUIDP(value)->data, UUID_HASH_BITS);
		case BOOLOID:
			return DatumGetBool(value);
		default:
			return type.scale == SCALE_ENUM ? DatumGetObjectId(value)
											: text_key(value, type.base == BPCHAROID);
	}
}

/* Whether a numeric is not the short decimal that its key stands for. */
static bool
numeric_is_long(Datum value, Key key)
{
	/* The header and three digits to the base 10000. */
	if (key != 0 && key_is_finite(key) &&
		toast_raw_datum_size(value) <= VARHDRSZ + 4 * sizeof(uint16))
		return false;
	return !DatumGetBool(DirectFunctionCall2(
		numeric_eq, value,
		DirectFunctionCall1(float8_numeric, Float8GetDatum(key_to_double(KEYS_REAL, key)))));
}

/* Whether a value's key leaves out part of it, so that similar values have the same key. */
bool
key_is_shared(KeyType type, Datum value, Key key)
{
	if (type.base == NUMERICOID)
		return numeric_is_long(value, key);
	if (type.base == INT8OID)
		return key == KEY_POS_INF && DatumGetInt64(value) != PG_INT64_MAX;
	if (type.scale == SCALE_INET)
		return key < IPV6_KEYS && ip_bits(DatumGetInetPP(value)) < 32 - IPV4_HOST_BITS;
	return type.scale == SCALE_TEXT && toast_raw_datum_size(value) - VARHDRSZ > HASHED_TEXT_BYTES;
}

/* The keys around a key whose order among themselves is not that of their values. */
KeyRange
key_uncertainty(Scale scale, Key key)
{
	Key mask = 0;

	if (scale == SCALE_UUID)
		mask = (INT64_C(1) << UUID_HASH_BITS) - 1;
	else if (scale == SCALE_INET && key >= IPV6_KEYS)
		mask = (INT64_C(1) << IPV6_HASH_BITS) - 1;
	return (KeyRange){key & ~mask, key_from_integer(key | mask)};
}

/* As much of an address or a uuid as its key tells. */
char *
key_leading_text(Scale scale, Key key)
{
	uint32 leading =
		(uint32) (key >> (scale == SCALE_INET && key < IPV6_KEYS ? IPV4_NETWORK_SHIFT : 30));

	if (scale == SCALE_UUID)
		return psprintf("%08x-", leading);
	if (key >= IPV6_KEYS)
		return psprintf("%x:%x::", leading >> 16, leading & 0xFFFF);
	return psprintf("%u.%u.%u.%u", leading >> 24, (leading >> 16) & 0xFF, (leading >> 8) & 0xFF,
					leading & 0xFF);
}
