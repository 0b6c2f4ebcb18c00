// Bitcode inside archives and object files, which LLVM's C API cannot open. container.rs documents
// each function.

#include "llvm/BinaryFormat/Magic.h"
#include "llvm/Object/Archive.h"
#include "llvm/Object/IRObjectFile.h"

using namespace llvm;

namespace {

enum class Content : uint8_t { Bitcode, Archive, Object, Program, Other };

struct Span {
  const char *Start;
  size_t Length;

  StringRef text() const { return {Start, Length}; }
};

Span span(StringRef Text) { return {Text.data(), Text.size()}; }

using Visit = void (*)(void *Data, Span Member, Span Bitcode);

void visitObject(MemoryBufferRef Object, StringRef Member, Visit Use, void *Data) {
  if (auto Bitcode = expectedToOptional(object::IRObjectFile::findBitcodeInMemBuffer(Object)))
    Use(Data, span(Member), span(Bitcode->getBuffer()));
}

Error visitMember(const object::Archive::Child &Member, Visit Use, void *Data) {
  Expected<MemoryBufferRef> Object = Member.getMemoryBufferRef();
  if (!Object)
    return Object.takeError();
  visitObject(*Object, Object->getBufferIdentifier(), Use, Data);
  return Error::success();
}

Error visitArchive(MemoryBufferRef File, Visit Use, void *Data) {
  auto Archive = object::Archive::create(File);
  if (!Archive)
    return Archive.takeError();
  Error OfList = Error::success(), OfMembers = Error::success();
  for (const object::Archive::Child &Member : (*Archive)->children(OfList))
    OfMembers = joinErrors(std::move(OfMembers), visitMember(Member, Use, Data));
  return joinErrors(std::move(OfList), std::move(OfMembers));
}

} // namespace

extern "C" {

Content simba_content(Span Start) {
  switch (identify_magic(Start.text())) {
  case file_magic::bitcode:
    return Content::Bitcode;
  case file_magic::archive:
    return Content::Archive;
  case file_magic::elf_relocatable:
  case file_magic::macho_object:
  case file_magic::coff_object:
  case file_magic::wasm_object:
    return Content::Object;
  case file_magic::elf_executable:
  case file_magic::elf_shared_object:
  case file_magic::macho_executable:
  case file_magic::macho_dynamically_linked_shared_lib:
  case file_magic::pecoff_executable:
    return Content::Program;
  default:
    return Content::Other;
  }
}

LLVMErrorRef simba_visit_bitcode(Span Bytes, Span Path, Visit Use, void *Data) {
  MemoryBufferRef File(Bytes.text(), Path.text());
  if (simba_content(Bytes) == Content::Archive)
    return wrap(visitArchive(File, Use, Data));
  visitObject(File, "", Use, Data);
  return nullptr;
}

} // extern "C"
