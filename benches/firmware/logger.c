// A data logger: writes files to a FAT disk in RAM, signs readings, and shows them as QR codes.

#include <string.h>

#include "ff.h"

#include "diskio.h"
#include "qrcodegen.h"
#include "runtime.h"
#include "uECC.h"

enum { SECTOR = 512, MOST_SECTORS = 70000 };

static BYTE disk[MOST_SECTORS][SECTOR], buffer[4096];
static LBA_t sectors;

DSTATUS disk_initialize(BYTE drive) { return 0; }
DSTATUS disk_status(BYTE drive) { return 0; }
DWORD get_fattime(void) { return 0x5a216000; }

DRESULT disk_read(BYTE drive, BYTE *to, LBA_t sector, UINT count) {
    memcpy(to, disk[sector], count * SECTOR);
    return RES_OK;
}

DRESULT disk_write(BYTE drive, const BYTE *from, LBA_t sector, UINT count) {
    check_number(sector);
    check_bytes(from, count * SECTOR);
    memcpy(disk[sector], from, count * SECTOR);
    return RES_OK;
}

DRESULT disk_ioctl(BYTE drive, BYTE command, void *answer) {
    if (command == GET_SECTOR_COUNT || command == GET_BLOCK_SIZE)
        *(DWORD *)answer = command == GET_SECTOR_COUNT ? sectors : 1;
    return RES_OK;
}

static void write_log(const char *name) {
    FIL file;
    UINT count;
    REQUIRE(!f_open(&file, name, FA_CREATE_NEW | FA_READ | FA_WRITE));
    for (int line = 0; line < 40; line++)
        f_printf(&file, "%4d %-8s %08lx %llu\n", line - 9, name, line * 77777ul, 3ull << line);
    fill_random(buffer, sizeof buffer);
    REQUIRE(!f_write(&file, buffer, sizeof buffer, &count) && !f_lseek(&file, 700));
    REQUIRE(f_gets((char *)buffer, 80, &file) && !f_read(&file, buffer + 80, 3000, &count));
    check_bytes(buffer, sizeof buffer);
    REQUIRE(!f_truncate(&file) && !f_close(&file));
}

static void use_disk(BYTE format, LBA_t size) {
    static FATFS volume;
    sectors = size;
    REQUIRE(!f_mkfs("", &(MKFS_PARM){.fmt = format, .au_size = SECTOR}, buffer, sizeof buffer));
    REQUIRE(!f_mount(&volume, "", 1) && !f_setlabel("Logger"));
    REQUIRE(!f_mkdir("Daily readings") && !f_chdir("Daily readings"));
    char name[] = "Sensor number A.log";
    for (; name[14] < 'M'; name[14]++)
        write_log(name);
    REQUIRE(!f_rename("sensor number b.log", "../OLD.TXT") && !f_unlink("Sensor number C.log"));
    REQUIRE(!f_chmod("/old.txt", AM_RDO, AM_RDO) && f_unlink("/old.txt") == FR_DENIED);
    REQUIRE(!f_getcwd((char *)buffer, 80) && !f_getlabel("", (char *)buffer + 80, NULL));
    check_bytes(buffer, 100);

    DIR folder;
    FILINFO entry;
    REQUIRE(!f_findfirst(&folder, &entry, "", "*r ?.l*"));
    while (entry.fname[0]) {
        check_bytes(entry.altname, strlen(entry.altname));
        check_number(entry.fsize);
        REQUIRE(!f_findnext(&folder, &entry));
    }
    REQUIRE(!f_closedir(&folder) && f_stat("no such file", &entry) == FR_NO_FILE);

    FIL file;
    FATFS *found;
    DWORD clusters;
    REQUIRE(!f_open(&file, "room", FA_CREATE_ALWAYS | FA_WRITE) && !f_expand(&file, 20000, 1));
    REQUIRE(!f_close(&file) && !f_getfree("", &clusters, &found) && !f_unmount(""));
    check_number(clusters);
}

static int random_for_keys(uint8_t *bytes, unsigned size) {
    fill_random(bytes, size);
    return 1;
}

static void sign_reading(uECC_Curve curve) {
    static uint8_t secret[32], key[64], packed[33], reading[32], signature[64];
    fill_random(reading, sizeof reading);
    REQUIRE(uECC_make_key(key, secret, curve));
    REQUIRE(uECC_sign(secret, reading, sizeof reading, signature, curve));
    check_bytes(signature, sizeof signature);
    uECC_compress(key, packed, curve);
    uECC_decompress(packed, key, curve);
    REQUIRE(uECC_valid_public_key(key, curve));
    REQUIRE(uECC_verify(key, reading, sizeof reading, signature, curve));
    reading[3] ^= 1;
    REQUIRE(!uECC_verify(key, reading, sizeof reading, signature, curve));
    REQUIRE(uECC_shared_secret(key, secret, reading, curve));
    check_bytes(reading, sizeof reading);
}

static void show_code(const char *text, int version) {
    static uint8_t code[qrcodegen_BUFFER_LEN_MAX];
    REQUIRE(qrcodegen_encodeText(text, buffer, code, version % 4, version, qrcodegen_VERSION_MAX,
                                 qrcodegen_Mask_AUTO, version % 2));
    int size = qrcodegen_getSize(code);
    for (int y = 0; y < size; y++)
        for (int x = 0; x < size; x++)
            check_number(qrcodegen_getModule(code, x, y));
}

int main(void) {
    // FAT12, FAT16 and FAT32.
    use_disk(FM_FAT | FM_SFD, 2000);
    use_disk(FM_FAT, 20000);
    use_disk(FM_FAT32, MOST_SECTORS);
    uECC_set_rng(random_for_keys);
    sign_reading(uECC_secp256r1());
    sign_reading(uECC_secp256k1());
    for (int version = 1; version < 12; version += 3) {
        show_code("31415926535897932384626", version);
        show_code("SENSOR 7: 21.5 C", version);
        show_code("{\"sensor\": 7, \"celsius\": 21.5}", version);
    }
    return 0;
}
