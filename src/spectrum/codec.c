/*
 * codec.c
 *		The stored form of a spectrum, as docs/format.md describes it.
 *
 * Decoding trusts nothing: whatever it accepts is safe to estimate from.
 */
#include "spectrum/spectrum.h"

#define MAGIC "DCTS"
#define MAGIC_BYTES 4
#define COLUMN_BITS 4

Bytes
spectrum_encode(const Spectrum *spectrum)
{
	BitWriter writer = writer_new();

	for (int i = 0; i < MAGIC_BYTES; i++)
		put_bits(&writer, MAGIC[i], 8);
	put_bits(&writer, SPECTRUM_FORMAT, 8);
	put_code(&writer, spectrum->method, 0);
	put_code(&writer, spectrum->ncolumns, 0);
	put_code(&writer, spectrum->npairs, 0);
	put_code(&writer, spectrum->placed, 0);
	put_code(&writer, spectrum->grown, 0);
	put_bits(&writer, spectrum->moving_axes, spectrum_naxes(spectrum));
	put_bits(&writer, spectrum->ranks_exact, 1);
	for (int a = 0; a < spectrum_naxes(spectrum); a++)
	{
		put_code(&writer, spectrum->axes[a].kind, 0);
		axis_write(&writer, &spectrum->axes[a]);
	}
	for (const Pair *pair = spectrum->pairs; pair < spectrum->pairs + spectrum->npairs; pair++)
	{
		put_bits(&writer, pair->link.start, COLUMN_BITS);
		put_bits(&writer, pair->link.end, COLUMN_BITS);
		put_bits(&writer, pair->thin, 1);
		put_code(&writer, pair->depth, 0);
	}
	if (spectrum->method == METHOD_BLOCKS)
	{
		blocks_write(&writer, &spectrum->blocks);
		distinct_write(&writer, &spectrum->distinct, spectrum->ncolumns);
		combinations_write(&writer, &spectrum->combinations, spectrum->ncolumns);
		exclusions_write(&writer, &spectrum->exclusions);
		census_write(&writer, &spectrum->census);
	}
	else
		classic_write(&writer, &spectrum->classic);
	points_write(&writer, &spectrum->loose);
	return writer_seal(&writer);
}

static void
read_pair(BitReader *reader, Spectrum *spectrum, int p)
{
	Pair *pair = &spectrum->pairs[p];
	KeyKind kind = spectrum->axes[spectrum->ncolumns + p].kind;

	pair->link.start = (int) get_bits(reader, COLUMN_BITS);
	pair->link.end = (int) get_bits(reader, COLUMN_BITS);
	pair->thin = get_bits(reader, 1);
	pair->depth = (int64_t) get_bounded(reader, MAX_ROWS);
	reader->bad |= pair->link.start >= spectrum->ncolumns || pair->link.end >= spectrum->ncolumns ||
				   pair->link.start == pair->link.end || kind == KEYS_CATEGORY ||
				   spectrum->axes[pair->link.start].kind != kind ||
				   spectrum->axes[pair->link.end].kind != kind;
}

static Spectrum *
read_spectrum(BitReader *reader, int format)
{
	Method method = (Method) get_bounded(reader, METHOD_CLASSIC);
	int ncolumns = (int) get_bounded(reader, MAX_COLUMNS);
	int npairs = (int) get_bounded(reader, method == METHOD_BLOCKS ? MAX_PAIRS : 0);
	Spectrum *spectrum = spectrum_new(method, ncolumns, npairs);

	reader->bad |= ncolumns == 0;
	spectrum->placed = (int64_t) get_bounded(reader, MAX_ROWS);
	if (format >= 3)
	{
		spectrum->grown = (int64_t) get_bounded(reader, MAX_ROWS);
		spectrum->moving_axes = (uint32_t) get_bits(reader, ncolumns + npairs);
	}
	spectrum->ranks_exact = get_bits(reader, 1);
	for (int a = 0; a < ncolumns + npairs && !reader->bad; a++)
		axis_read(reader, &spectrum->axes[a], (KeyKind) get_bounded(reader, KEYS_CATEGORY));
	for (int p = 0; p < npairs; p++)
		read_pair(reader, spectrum, p);
	if (reader->bad)
		return NULL;
	if (method == METHOD_BLOCKS)
		blocks_read(reader, &spectrum->blocks);
	else
		classic_read(reader, &spectrum->classic);
	if (method == METHOD_BLOCKS && format >= 2)
	{
		distinct_read(reader, &spectrum->distinct, ncolumns);
		combinations_read(reader, &spectrum->combinations, ncolumns);
		exclusions_read(reader, &spectrum->exclusions, ncolumns);
	}
	if (method == METHOD_BLOCKS && format >= 3)
		census_read(reader, &spectrum->census, ncolumns);
	points_read(reader, &spectrum->loose);
	return reader_finished(reader) ? spectrum : NULL;
}

/*
 * Returns NULL, and a sentence in "problem", if the bytes are no spectrum.  The result is only for
 * estimating from, and reads the bytes as it needs them, so they must outlive it.
 */
Spectrum *
spectrum_open(const uint8_t *data, size_t size, const char **problem)
{
	BitReader reader;

	if (size > MAX_SPECTRUM_BYTES)
		*problem = "It is larger than 8 MB.";
	else if (size <= MAGIC_BYTES || memcmp(data, MAGIC, MAGIC_BYTES) != 0)
		*problem = "It does not start with the magic number.";
	else if (data[MAGIC_BYTES] < 1 || data[MAGIC_BYTES] > SPECTRUM_FORMAT)
		*problem = "Its format version is unknown to this release.";
	else if ((reader = reader_unseal(data, size)).bad)
		*problem = "Its checksum does not match.";
	else
	{
		*problem = "Its contents are inconsistent.";
		get_bits(&reader, 8 * (MAGIC_BYTES + 1));
		return read_spectrum(&reader, data[MAGIC_BYTES]);
	}
	return NULL;
}

/* Likewise, but the result is whole and may be changed. */
Spectrum *
spectrum_decode(const uint8_t *data, size_t size, const char **problem)
{
	Spectrum *spectrum = spectrum_open(data, size, problem);

	if (spectrum && blocks_unpack(&spectrum->blocks) &&
		combinations_unpack(&spectrum->combinations))
		return spectrum;
	return NULL;
}

static int
hex_digit(char c)
{
	if (c >= '0' && c <= '9')
		return c - '0';
	return (c | 0x20) >= 'a' && (c | 0x20) <= 'f' ? (c | 0x20) - 'a' + 10 : -1;
}

/* The bytes that the text form stands for; or none, and a sentence in "problem". */
Bytes
spectrum_bytes_from_text(const char *text, const char **problem)
{
	size_t length = 0;
	Bytes bytes = {0};

	while (length <= 2 * (size_t) MAX_SPECTRUM_BYTES && hex_digit(text[length]) >= 0)
		length++;
	if (length > 2 * (size_t) MAX_SPECTRUM_BYTES)
		*problem = "It is larger than 8 MB.";
	else if (text[length] != '\0' || length % 2 != 0)
		*problem = "It is not an even number of hexadecimal digits.";
	else
		bytes = (Bytes){NEW_ARRAY(uint8_t, length / 2 + 1), length / 2};
	for (size_t i = 0; i < bytes.size; i++)
		bytes.data[i] = (uint8_t) (hex_digit(text[2 * i]) * 16 + hex_digit(text[2 * i + 1]));
	return bytes;
}
