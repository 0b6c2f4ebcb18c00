// A device that enrolls itself: makes an RSA key and a certificate, reads and verifies that, also
// when it is damaged, and seals messages with AES-GCM.

#include <string.h>

#include "mbedtls/gcm.h"
#include "mbedtls/memory_buffer_alloc.h"
#include "mbedtls/x509_crt.h"
#include "runtime.h"

static unsigned char heap[1 << 16], buffer[1024];

static int random_for_keys(void *state, unsigned char *bytes, size_t size) {
    fill_random(bytes, size);
    return 0;
}

// Returns its size. It ends where the buffer ends.
static int write_certificate(mbedtls_pk_context *key) {
    const char *name = "CN=device 7,O=Plant,C=NL";
    mbedtls_x509write_cert writer;
    mbedtls_mpi serial;
    mbedtls_mpi_init(&serial);
    mbedtls_x509write_crt_init(&writer);
    mbedtls_x509write_crt_set_subject_key(&writer, key);
    mbedtls_x509write_crt_set_issuer_key(&writer, key);
    mbedtls_x509write_crt_set_md_alg(&writer, MBEDTLS_MD_SHA256);
    REQUIRE(!mbedtls_mpi_lset(&serial, 70001));
    REQUIRE(!mbedtls_x509write_crt_set_serial(&writer, &serial));
    REQUIRE(!mbedtls_x509write_crt_set_subject_name(&writer, name));
    REQUIRE(!mbedtls_x509write_crt_set_issuer_name(&writer, name));
    REQUIRE(!mbedtls_x509write_crt_set_validity(&writer, "20240229000000", "20601231235959"));
    REQUIRE(!mbedtls_x509write_crt_set_basic_constraints(&writer, 1, 2));
    REQUIRE(!mbedtls_x509write_crt_set_key_usage(&writer, MBEDTLS_X509_KU_KEY_CERT_SIGN));
    int size = mbedtls_x509write_crt_der(&writer, buffer, sizeof buffer, random_for_keys, NULL);
    REQUIRE(size > 0);
    return size;
}

// Returns an error of the parser, or else the reasons for distrust.
static uint32_t read_certificate(const unsigned char *bytes, size_t size, mbedtls_x509_crt *root) {
    static const mbedtls_x509_crt_profile any = {~0u, ~0u, ~0u, 512};
    mbedtls_x509_crt found;
    mbedtls_x509_crt_init(&found);
    uint32_t answer = mbedtls_x509_crt_parse_der(&found, bytes, size);
    if (!answer)
        check_number(mbedtls_x509_crt_verify_with_profile(&found, root, NULL, &any, "Device 7",
                                                          &answer, NULL, NULL));
    mbedtls_x509_crt_free(&found);
    return answer;
}

static void enroll(void) {
    mbedtls_pk_context key;
    mbedtls_pk_init(&key);
    REQUIRE(!mbedtls_pk_setup(&key, mbedtls_pk_info_from_type(MBEDTLS_PK_RSA)));
    REQUIRE(!mbedtls_rsa_gen_key(mbedtls_pk_rsa(key), random_for_keys, NULL, 512, 65537));
    int size = write_certificate(&key);
    unsigned char *bytes = buffer + sizeof buffer - size;
    check_bytes(bytes, size);

    mbedtls_x509_crt root;
    mbedtls_x509_crt_init(&root);
    REQUIRE(!mbedtls_x509_crt_parse_der(&root, bytes, size));
    REQUIRE(!read_certificate(bytes, size, &root));
    for (int at = 0; at < size; at++) {
        bytes[at] ^= 1 << at % 8;
        check_number(read_certificate(bytes, size, &root));
        bytes[at] ^= 1 << at % 8;
    }
}

static void seal(unsigned key_bits, size_t nonce_size, size_t size) {
    unsigned char *key = buffer, *nonce = buffer + 32, *header = buffer + 64, *tag = buffer + 96;
    unsigned char *message = buffer + 256, *sealed = buffer + 512, *opened = buffer + 768;
    mbedtls_gcm_context gcm;
    mbedtls_gcm_init(&gcm);
    fill_random(buffer, sizeof buffer);
    REQUIRE(!mbedtls_gcm_setkey(&gcm, MBEDTLS_CIPHER_ID_AES, key, key_bits));
    REQUIRE(!mbedtls_gcm_crypt_and_tag(&gcm, MBEDTLS_GCM_ENCRYPT, size, nonce, nonce_size, header,
                                       21, message, sealed, 16, tag));
    REQUIRE(!mbedtls_gcm_auth_decrypt(&gcm, size, nonce, nonce_size, header, 21, tag, 16, sealed,
                                      opened));
    REQUIRE(!memcmp(message, opened, size));
    check_bytes(buffer, sizeof buffer);
    mbedtls_gcm_free(&gcm);
}

int main(void) {
    mbedtls_memory_buffer_alloc_init(heap, sizeof heap);
    enroll();
    for (unsigned key_bits = 128; key_bits <= 256; key_bits += 64)
        seal(key_bits, key_bits / 16, key_bits - 5);
    return 0;
}
